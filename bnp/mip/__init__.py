"""The MIPs beside the master: given as arrays, solved by HiGHS or SCIP."""
