"""Analyses of a finished result: how sure it is, and what it hangs on."""
