"""Exam papers and their marking schemes, drawn from a bank of questions by a private seed.

`bank` has the questions, `paper` chooses among them, and `printing` makes the two PDFs.
"""
