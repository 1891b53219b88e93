"""The assignments, and the tools that hand them out and mark them.

`source` has the lecturer's notebooks, and `marking` what their hidden tests share. `assignments`
makes the students' versions, `grader` marks what comes back, and `worker` runs one notebook for it.
`authoring` adds a lecturer's own assignments, and `edition` tells those from ours.
"""

from coursework import _moved

_moved.register()
