"""The search for good routings, one heuristic a file. `search` lists them and shares out time."""
