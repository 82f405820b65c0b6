"""Hosts in network namespaces of this machine, whose packets a relay holds back. It needs root."""

import collections
import contextlib
import fcntl
import multiprocessing
import os
import select
import struct
import subprocess
import time
from pathlib import Path
from typing import Iterator, Sequence

SUBNET = "10.77.0"  # seen only within the namespaces
# From linux/if_tun.h.
TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x0001, 0x1000
LARGEST_PACKET = 65000
LAST_BYTE_OF_DESTINATION = 19

# Stands in for ssh. Open MPI takes hosts of one name for one host.
AGENT = """#!/bin/sh
host={prefix}${{1##*.}}
shift
exec ip netns exec "$host" unshare --uts sh -c "hostname $host; $*"
"""


def ip(*words: object) -> None:
    subprocess.run(["ip", *map(str, words)], check=True)


def relay(devices: Sequence[int], delay: float) -> None:
    """Host k + 1 is behind device k. Runs until it is ended."""
    os.nice(-20)
    waiting: collections.deque[tuple[float, bytes]] = collections.deque()
    while True:
        patience = max(waiting[0][0] - time.perf_counter(), 0) if waiting else None
        for device in select.select(devices, [], [], patience)[0]:
            waiting.append((time.perf_counter() + delay, os.read(device, LARGEST_PACKET)))
        while waiting and waiting[0][0] <= time.perf_counter():
            packet = waiting.popleft()[1]
            host = packet[LAST_BYTE_OF_DESTINATION]
            if packet[0] >> 4 == 4 and 1 <= host <= len(devices):
                os.write(devices[host - 1], packet)


@contextlib.contextmanager
def slow_network(hosts: int, delay: float, work: Path) -> Iterator[list[str]]:
    """Gives the words that start one rank on each host. `delay` is one way, in seconds."""
    prefix = f"rot{os.getpid()}-"
    with contextlib.ExitStack() as stack:
        devices = []
        for host in range(1, hosts + 1):
            name = f"{prefix}{host}"
            ip("netns", "add", name)
            stack.callback(ip, "netns", "delete", name)
            devices.append(os.open("/dev/net/tun", os.O_RDWR))
            stack.callback(os.close, devices[-1])
            fcntl.ioctl(devices[-1], TUNSETIFF,
                        struct.pack("16sH", name.encode(), IFF_TUN | IFF_NO_PI))
            ip("link", "set", name, "netns", name)
            ip("-n", name, "address", "add", f"{SUBNET}.{host}/24", "dev", name)
            ip("-n", name, "link", "set", name, "mtu", LARGEST_PACKET, "up")
            ip("-n", name, "link", "set", "lo", "up")
        process = multiprocessing.get_context("fork").Process(target=relay, args=(devices, delay))
        process.start()
        stack.callback(process.join)
        stack.callback(process.terminate)

        agent = work / "agent.sh"
        agent.write_text(AGENT.format(prefix=prefix))
        agent.chmod(0o755)
        options = {"plm_rsh_agent": str(agent), "plm_rsh_no_tree_spawn": "1", "btl": "tcp,self",
                   "mpi_yield_when_idle": "1", "hwloc_base_binding_policy": "none",
                   "rtc": "^hwloc"}
        yield ["ip", "netns", "exec", f"{prefix}1", "mpirun", "-np", str(hosts), "--host",
               ",".join(f"{SUBNET}.{host}" for host in range(1, hosts + 1)),
               *(word for name, value in options.items() for word in ("--mca", name, value))]
