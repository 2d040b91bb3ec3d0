"""What works together with what.

`rules.py` is the one table. Each row names some `features`, and says that together they are refused or get a note.
`checking.py` applies the table to a `Situation`, and tells which engines are open to `engine = "auto"`. The page
docs/reference/combinations.md is written from the same table. Whatever has no row works.
"""
