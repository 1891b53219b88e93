"""`Monitor`, which raises an alarm while the data arrive (Chapter 20).

`_monitor` is the class, `_alarm` what it returns, and `_watch` its machinery.
"""
