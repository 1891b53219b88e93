"""From a column of times to the bins that each row covers.

`forms` says what a cell looks like. A `clock` reads `times` as `numbers`, as `digits` that stand
for a date, or as written `dates`, whose `days` may be in either order. `ties` and `removals` say
how long each row lasts, and the `calendar` makes bins of the `lengths` asked for.
"""
