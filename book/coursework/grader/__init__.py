"""From a course system's download to marks. `grading.grade` runs the steps in order."""
