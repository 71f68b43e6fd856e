<?xml version="1.0" encoding="UTF-8"?>
<xrgb>
  <models>
    <model name="Gutter" DisplayAs="Single Line" StringType="RGB Nodes" NumStrings="1" NodesPerString="50" Controller="Roof" StartChannel="!Roof:1">
      <ControllerConnection Protocol="ws2811" Port="1"/>
    </model>
    <model name="Arches" DisplayAs="Arches" StringType="RGB Nodes" NumArches="3" NodesPerArch="20" Controller="Garden" StartChannel="!Garden:1">
      <ControllerConnection Protocol="ws2811" Port="1" nullNodes="1"/>
    </model>
    <model name="Fence" DisplayAs="Single Line" StringType="RGB Nodes" NumStrings="1" NodesPerString="25" Controller="Garden" ModelChain="&gt;Arches" StartChannel="&gt;Arches:1">
      <ControllerConnection Protocol="ws2811" Port="1" Reverse="1" groupCount="2" colorOrder="GRB"/>
    </model>
    <model name="Tree" DisplayAs="Tree" StringType="RGB Nodes" NumStrings="1" NodesPerString="120" StrandsPerString="6" Controller="Garden" StartChannel="!Garden:256">
      <ControllerConnection Protocol="ws2811" Port="2" Brightness="40"/>
    </model>
    <model name="Flood" DisplayAs="DmxFloodlight" StringType="Single Color White" DmxChannelCount="3" Controller="Garden" StartChannel="!Garden:616">
      <ControllerConnection Protocol="dmx" Port="1" channel="1"/>
    </model>
  </models>
</xrgb>
