"""The paper's colours, as red, green and blue from 0 to 255."""

RGB = tuple[int, int, int]

COLORS: dict[str, RGB] = {
    "tension": (227, 6, 75),
    "compression": (12, 120, 184),
    "auxiliary_trail": (255, 155, 15),
    "edge": (50, 50, 50),
    "edge_trail": (180, 0, 255),
    "edge_deviation": (127, 200, 0),
    "edge_deviation_indirect": (255, 100, 47),
    "face": (218, 210, 192),
    "trail": (250, 80, 210),
    "node": (255, 255, 255),
    "node_black": (0, 0, 0),
    "node_origin": (153, 150, 255),
    "node_support": (0, 150, 80),
    "node_roller": (170, 220, 60),
    "load": (0, 150, 80),
    "support_force": (0, 150, 80),
}
