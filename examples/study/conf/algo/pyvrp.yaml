# PyVRP's shortest routes, for problem=mlp or a plain fleet. It needs `pip install pyvrp`.
name: pyvrp
_target_: peer.shortest_routes
