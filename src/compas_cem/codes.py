"""What a note is about, for programs. A note's wording may change between releases; its code never does."""

from enum import Enum


class Code(str, Enum):
    """The kind of a note. Each is a string too, so ``note.code == "state-changed"`` holds as well."""

    UNKNOWN = "unknown"  # a note from a file that has no codes, or from a later release

    # Input
    BAD_INPUT = "bad-input"  # any error that has no code of its own
    TOO_LARGE = "too-large"
    DAMAGED_FILE = "damaged-file"
    NEWER_FORMAT = "newer-format"
    NO_SUCH_NODE = "no-such-node"
    NO_SUCH_EDGE = "no-such-edge"
    AMBIGUOUS_PICK = "ambiguous-pick"
    BAD_EDGE = "bad-edge"
    NOT_FINITE = "not-finite"
    LOADS_SUMMED = "loads-summed"
    LOAD_REPLACED = "load-replaced"

    # The rules on trails
    EDGE_WITHOUT_ROLE = "edge-without-role"
    NODE_WITHOUT_TRAIL = "node-without-trail"
    SUPPORT_WITHOUT_TRAIL = "support-without-trail"
    SUPPORT_INSIDE_TRAIL = "support-inside-trail"
    TRAIL_WITHOUT_SUPPORT = "trail-without-support"
    TRAIL_WITH_SEVERAL_SUPPORTS = "trail-with-several-supports"
    TRAIL_BRANCHES = "trail-branches"
    TRAIL_LOOPS = "trail-loops"

    # Drawings
    UNITS = "units"
    LAYERS_READ = "layers-read"
    NO_SUPPORTS = "no-supports"
    NO_LOADS = "no-loads"
    FLAT_ELEVATION = "flat-elevation"
    LINES_JOINED = "lines-joined"
    GAP_CLOSED = "gap-closed"
    NEAR_MISS = "near-miss"
    LOOSE_END = "loose-end"
    DETACHED_PIECE = "detached-piece"
    CURVE_DIVIDED = "curve-divided"
    OBJECTS_SKIPPED = "objects-skipped"
    CURVES_LEFT_OUT = "curves-left-out"
    LOAD_WITHOUT_VALUE = "load-without-value"
    LOAD_DOUBLED = "load-doubled"
    FORCES_PROPOSED = "forces-proposed"
    SETTINGS_UNUSED = "settings-unused"
    TRAILS_PROPOSED = "trails-proposed"
    SUPPORT_ANCHORED = "support-anchored"
    DRAWING_UNBALANCED = "drawing-unbalanced"
    DRAWING_MOVED = "drawing-moved"
    FORM_OFF_DRAWING = "form-off-drawing"
    SUPPORT_MOVED = "support-moved"

    # Forms
    NO_EQUILIBRIUM = "no-equilibrium"
    TOO_HEAVY = "too-heavy"
    UNFINISHED = "unfinished"
    AUXILIARY_TRAIL_LOADED = "auxiliary-trail-loaded"
    PLANE_PARALLEL = "plane-parallel"
    TRAIL_UNLOADED = "trail-unloaded"
    STATE_CHANGED = "state-changed"
    BAR_COLLAPSED = "bar-collapsed"
    BAR_SLACK = "bar-slack"
    FORM_FOLDED = "form-folded"
    ROLLER_LOADED = "roller-loaded"
    FORCES_COLLAPSED = "forces-collapsed"

    # The verdict on an optimization, and its reasons
    MET = "met"
    MET_BY_COLLAPSE = "met-by-collapse"
    COMPROMISE = "compromise"
    CANCELLED = "cancelled"
    OUT_OF_ITERATIONS = "out-of-iterations"
    CONSTRAINTS_UNAFFECTED = "constraints-unaffected"
    CONSTRAINTS_STUCK = "constraints-stuck"
    CONSTRAINTS_CONFLICT = "constraints-conflict"
    SEARCH_STALLED = "search-stalled"
    BOUNDS_ACTIVE = "bounds-active"
    AIMS_COMPETE = "aims-compete"
    NO_CAUSE_FOUND = "no-cause-found"
    PARAMETER_WITHOUT_EFFECT = "parameter-without-effect"
    PARAMETER_REPEATED = "parameter-repeated"
    FACES_DEVIATE = "faces-deviate"

    # Checks and studies
    FORCE_DIAGRAM_OPEN = "force-diagram-open"
    LOAD_NOT_CARRIED = "load-not-carried"
    NOT_STABLE = "not-stable"
    GIVES_WAY = "gives-way"
    CABLE_SLACK = "cable-slack"
    OVERSTRESSED = "overstressed"
    FREE_TO_MOVE = "free-to-move"
    NO_VARIANT_SOLVED = "no-variant-solved"
    BOUNDS_MIRRORED = "bounds-mirrored"

    # Hosts
    HINT = "hint"
    SERVICE_FAILED = "service-failed"
    INTERNAL_ERROR = "internal-error"

    def __str__(self) -> str:
        return self.value

    @classmethod
    def _missing_(cls, value: object) -> "Code":
        return cls.UNKNOWN
