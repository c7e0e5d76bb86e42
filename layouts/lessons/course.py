"""The table of lessons, in the order in which they are taught."""

from layouts.lessons import capacity, opening, planning, shedding

PARTS = {
    "The idea": (opening.GREENS_FUNCTION,),
    "Adding capacity": (
        capacity.LONG_TAIL,
        capacity.TRIAGE,
        capacity.MARGINS,
        capacity.HEAVY_TAILS,
    ),
    "Shedding load": (
        shedding.SHEDDING,
        shedding.TWO_SIDES,
        shedding.RELIEF,
        shedding.WHO_SHEDS,
        shedding.RELAYS,
    ),
    "A planner's questions": (
        planning.TARGET,
        planning.ERRORS,
        planning.OUTAGES,
        planning.CASCADE,
    ),
}
LESSONS = tuple(lesson for part in PARTS.values() for lesson in part)
FIGURES = {lesson.figure: lesson for lesson in LESSONS if lesson.figure}

PAPER = (
    "K. Y. H. Tsang and K. Y. M. Wong, “Bandwidth Allocation and Resource Adjustment for "
    "Stability Enhancement in Complex Networks”"
)
ARXIV = "1908.10671"
