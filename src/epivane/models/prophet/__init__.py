"""Prophet with our own solver, tuned for each region (Taylor and Letham 2018; Losenko 2023).

`model` is the way in. `plan` and `search` choose `settings` on `folds`; `fitter` fits them with
`columns` and `solver`; `paths` gives the intervals.
"""
