"""What goes first at equal times."""

from enum import IntEnum


class Phase(IntEnum):
    LOAD = 2  # the next step of its profile
    WORLD = 3  # outages, faults and repairs
    DISPATCH = 4
    PROTECTION = 5
    COMMAND = 6  # a command reaches the field, so one that comes on the stroke of a trip is too late
    SCAN = 7
    DELIVERY = 8  # a scan reaches the MTU
    OPERATOR = 9
    COMPONENTS = 10  # they hear of an instant once it has settled
    OUTSIDE = 11  # what is injected into a run that stands still
