"""The daemon: the threads that carry samples from sockets through pipelines to the routes.

    socket ─ receiving ─▶ backlog ─ fitting ─▶ snapshots ─▶ HTTP (`monitor.web`)
                                       ├─▶ state, history, events ─ writing ─▶ disk
                                       └─▶ notices ─ telling ─▶ people

Each folder holds what one kind of thread runs. Every source has its own `receiving` and `fitting`
threads, which `source.py` joins. All sources share `writing` and `telling`. The main thread is
`control`: it starts, reloads, checks and stops the others, through `daemon.py`.
"""
