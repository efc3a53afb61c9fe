"""The watched folder: what a scanner saves there becomes batches.

`arrivals` says which files are ready, `wholeness` whether one is complete, and `watcher` stores them.
"""
