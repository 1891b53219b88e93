"""`detect`, which finds change points in one series with no threshold (Chapters 13, 14 and 19).

`_detect` is the entry, and `_result` what it returns. `_pairs` is the statistic of Chapter 13.
`_absence` fills in masked entries, `_search` proposes changes, and `_movement` weighs them. Every
score is made from `_sums`.
"""
