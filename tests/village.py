"""A small working model, as a user might upload it: old pipes, a hill and a daily pattern."""

MODEL = """[JUNCTIONS]
Square 10 6 day
Mill 12 6 day
Hill 33 1 day
Estate 15 4 day
[RESERVOIRS]
Source 60
[PIPES]
P1 Source Square 1000 {} 100
P2 Square Mill 1000 {} 100
P3 Square Hill 600 {} 100
P4 Mill Estate 600 {} 100
[TAGS]
LINK P4 estate
[PATTERNS]
day 0.5 1.2 1.0 0.8
[TIMES]
Duration 24
Hydraulic Timestep 6:00
Pattern Timestep 6:00
[OPTIONS]
Units LPS
[COORDINATES]
Source 0 0
Square 1000 0
Mill 2000 0
Hill 1000 600
Estate 2000 600
"""


def village(*diameters):
    return MODEL.format(*diameters).encode()


VILLAGE = village(200, 150, 100, 100)
