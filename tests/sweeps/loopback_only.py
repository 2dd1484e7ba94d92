"""Run under `unshare --net`: brings loopback up, makes sure that there is nothing else, and runs its arguments."""

import fcntl
import os
import socket
import struct
import sys

SET_FLAGS, UP_LOOPBACK_RUNNING = 0x8914, 0x49

if __name__ == "__main__":
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("this network namespace has more than loopback")
    fcntl.ioctl(socket.socket(), SET_FLAGS, struct.pack("16sH22x", b"lo", UP_LOOPBACK_RUNNING))
    os.execvp(sys.argv[1], sys.argv[1:])
