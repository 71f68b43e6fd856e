"""What other programs make of ArtPollReply packets, after their source."""

import socket

_IP, _NET, _SUB_NET, _SHORT_NAME, _PORT_COUNT, _PORT_TYPES, _OUTPUTS = slice(10, 14), 18, 19, 26, 173, 174, 190
_IS_OUTPUT = 0x80
_OLA_LEAST_BYTES = 207


def xlights_finds(replies):
    """Each controller's universes, by its address and name.

    xLights (ArtNetOutput::PrepareDiscovery) takes the first port's universe for every port, and adds it only if it
    follows the last that it has.
    """
    controllers = {}
    for reply in replies:
        if reply.startswith(b"Art-") and reply[9] == 0x21:
            universe = (reply[_NET] & 0x7F) * 256 + reply[_SUB_NET] % 16 * 16 + reply[_OUTPUTS] % 16
            name = reply[_SHORT_NAME:].partition(b"\0")[0].decode()
            known = controllers.setdefault((socket.inet_ntoa(reply[_IP]), name), [universe])
            if universe == known[-1] + 1 and any(kind & _IS_OUTPUT for kind in reply[_PORT_TYPES:][:4]):
                known.append(universe)
    return controllers


def ola_sends(replies):
    """The universes that OLA would send to the node, if it had them.

    OLA (ArtNetNodeImpl::HandleReplyPacket) compares the net, and then a port's whole byte with its own sub-net and
    universe. It never reads the sub-net's field.
    """
    return [
        reply[_NET] * 256 + reply[_OUTPUTS + port]
        for reply in replies
        if reply.startswith(b"Art-Net\0\x00\x21") and len(reply) >= _OLA_LEAST_BYTES
        for port in range(min(4, reply[_PORT_COUNT]))
        if reply[_PORT_TYPES + port] & _IS_OUTPUT
    ]
