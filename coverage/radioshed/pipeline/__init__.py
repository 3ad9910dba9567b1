"""From a scenario to its files.

`job` takes a scenario through `study`, `siting`, `plan`, `graph` and `finishing` to a `result`.
The subpackages hold what those steps call, and the further commands.
"""
