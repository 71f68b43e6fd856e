<?xml version="1.0" encoding="UTF-8"?>
<Networks>
  <Controller Id="1" Name="Roof" Type="Ethernet" ActiveState="Active" IP="127.0.0.1" Protocol="E131">
    <network ComPort="127.0.0.1" BaudRate="1" NetworkType="E131" MaxChannels="150"/>
  </Controller>
  <Controller Id="2" Name="Garden" Type="Ethernet" ActiveState="Active" IP="127.0.0.1" Protocol="E131">
    <network ComPort="127.0.0.1" BaudRate="2" NetworkType="E131" MaxChannels="510"/>
    <network ComPort="127.0.0.1" BaudRate="3" NetworkType="E131" MaxChannels="510"/>
  </Controller>
</Networks>
