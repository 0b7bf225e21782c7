"""`gpu-solver serve`: the planners' page, and the HTTP interface behind it. It needs the extra `web`."""
