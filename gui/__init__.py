"""Internal: everything Qt. This file imports none of it, so that system_check can run first."""
