"""A page in, values out.

The stages, in order, are `pages`, `registration`, `extraction`, `recognition` and `assembly`; `freehand`
reads pages that have no template. A stage imports only `imaging`, `results` and the stages before it.
`pipeline` runs them for one page, and `jobs` runs that for the service.
"""
