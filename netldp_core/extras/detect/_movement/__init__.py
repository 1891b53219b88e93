"""Does the network move more, just here, than it usually does? (Chapter 19)

`allowance` is the whole method, in three steps, and `findings` is its second. That sums long series
into `blocks`, takes one `stretch` at a time, and splits the network into `parts`.

A `timeline` turns time into waves, on which each part's `model` of ordinary movement is fitted. A
`gauge` reads from that model how far a step stands out, on the scale of `scores`. An `explanation`
holds the steps and outliers believed in so far, and `weighing` drops and adds them. Last, the
`verdict` says whether movement explains the series better than independence. `lags` notices memory
and cycles from distances alone.

Every tuned number here bears on the level under dependence, which is approximate. None bears on
the exact level under independence, since no change is reported unless a permutation test passes.
"""
