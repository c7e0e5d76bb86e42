"""What the server keeps and runs for its visitors: `cache`, `uploads` and `jobs`.

Each works within one machine, or through Redis where `GRIDSTAB_REDIS_URL` is set.
docs/deploying.md lists every bound.
"""
