"""What the book adds to the paper (Chapters 13 to 20). Nothing here is loaded until it is used.

Import its functions and classes from `netldp_core` itself.

`detect` finds changes with no threshold, and `monitor` while the data arrive. `protocols` has more
mechanisms: panels, votes and beacons. `lasting` draws ties that last and drift. `series` converts
graphs, tables and masks, and `edges` reads edge lists.
"""
