"""Fill the entries of those who were absent, so that absence makes no change appear.

We fit a model to the entries that were seen, and draw the absent ones from it:

    value = the entry's mean in this cell + the tide at this time + noise.

First we cut time at any large step (`steps`). A *cell* is the snapshots between two cuts that have
the same phase, such as the Mondays. In each cell we draw an entry's mean (`means`) from between its
own average and a pattern that all the entries share (`pattern`): the less it was seen, the more the
pattern counts. The *tide* is the rise and fall that entries go through together, as on a busy day
(`tide`). Last comes the noise (`noise`). If ties last (`memory`), it is often copied from a time
close by, so that the filled stretch joins on smoothly at both ends. Start reading at `filling`.

Why not just copy an entry's own values from other times? From times close by, the copies agree
with each other too well. From all times, they repeat the luck of the entry's observed mean, and
`detect` chooses its views by that mean. Both raise false alarms.

The result is a plausible series and no more, so after filling a false-alarm level is approximate.
"""

from netldp_core.extras.detect._absence.filling import filled

__all__ = ["filled"]
