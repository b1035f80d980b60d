"""Why the kernel cannot run a network. Asking loads no compiler."""

from collections.abc import Collection

from pipeline.network import Network
from pipeline.network.timed_events import switches_moved_by_events, timing_obstacles


def kernel_obstacles(network: Network, sensitive: Collection[str] = ()) -> list[str]:
    """A clause for each element whose events the kernel cannot follow, or none if it runs them all.

    The kernel must know every jump and switch before it starts. So triggers, delays and priorities
    may read only time and constant parameters, and no `sensitive` parameter may move a jump.
    """
    if not network.events:
        return []
    found = timing_obstacles(network, network.events.values(), sensitive)
    return found + switches_moved_by_events(network)
