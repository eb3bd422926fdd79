"""Global hotkeys: keys that work while another program has the focus.

Each is registered with the system, which then reports that key alone. Mien never sees other typing.
"""
