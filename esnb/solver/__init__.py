"""From a flux to a run. Read `model`, then `stepping`, then `simulation`."""
