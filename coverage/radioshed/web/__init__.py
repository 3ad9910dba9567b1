"""The planner in a browser. It edits a scenario's text and calls the studies; see `server`."""
