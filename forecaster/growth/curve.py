"""What a growth curve is: its parameters, its formula, and where to search for its shape."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from features.core.errors import InputError
from features.core.periods import Floats

#: Parameters by name, or in the order of `Curve.parameter_names`.
Parameters = Mapping[str, float] | ArrayLike

POSITIVE = (1e-300, 1e300)

#: No period is expected to hold more than this, so that sums and squares of even absurd curves stay finite.
_LARGEST_COUNT = 1e15
#: A rate is the growth between these multiples of its time.
AROUND = np.array([1 - 1e-4, 1 + 1e-4])


@dataclass(frozen=True)
class Axis:
    """One direction of the search, in time scaled so that the data end at 1.

    The search moves in ln(value + offset). An offset brings the low end within a few steps, so that a fit which
    belongs there lands on it exactly. With `open_ended`, landing there means that the total has no bound.
    """

    low: float
    high: float
    starts: tuple[float, ...]
    offset: float = 0.0
    open_ended: bool = False


@dataclass(frozen=True, eq=False)
class Curve:
    """An expected cumulative count m(t): a scale `a` times a shape."""

    name: str
    formula: str
    #: The shape parameters in order, each with its valid range.
    ranges: Mapping[str, tuple[float, float]]
    #: (edges, *shape) -> the growth in each period for a = 1.
    steps: Callable[..., Floats]
    axes: tuple[Axis, ...]
    #: (end of the data, *a value on each axis) -> the shape parameters.
    shape: Callable[..., tuple[Floats, ...]]
    aliases: tuple[str, ...] = ()
    #: (*shape) -> m(0) for a = 1, where that is not zero.
    origin: Callable[..., Floats] | None = None
    #: Whether m(t) grows without limit whatever its parameters.
    endless: bool = False
    #: How many of the best starting points are followed to their optimum.
    searches: int = 1
    #: Where the data can seldom place the last axis, because the others make up for it: equally likely values of it.
    ridge: tuple[float, ...] = ()
    #: For a model whose rate steps down at each report: (reports so far, a, b) -> the a and b of the curve from there.
    restart: Callable[..., tuple[Floats, Floats]] | None = None
    #: (a, *shape) -> the parameters by the names that users of the model know, where these differ.
    published: Callable[..., dict[str, Floats]] | None = None

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """The scale `a`, then the shape."""
        return ("a", *self.ranges)

    def clip(self, parameters: Parameters) -> dict[str, float]:
        """The nearest valid parameters. NaN becomes the lowest valid value."""
        low, high = np.array([(0.0, POSITIVE[1]), *self.ranges.values()]).T
        valid = np.minimum(np.fmax(self._vector(parameters), low), high)
        return dict(zip(self.parameter_names, valid.tolist(), strict=True))

    def expected(self, edges: ArrayLike, parameters: Parameters) -> Floats:
        """The expected count between each pair of neighbouring `edges`: finite, and never negative."""
        scale, *shape = self._vector(parameters)
        return self.counts(np.asarray(edges, dtype=float), scale, *shape)

    def cumulative(self, times: ArrayLike, parameters: Parameters) -> Floats:
        """m(t) as published, so the Gompertz and logistic curves start above zero."""
        scale, *shape = self._vector(parameters)
        ends = np.asarray(times, dtype=float)
        grown = self.counts(np.stack([np.zeros_like(ends), ends], axis=-1), scale, *shape)[..., 0]
        return grown + scale * self.origin(*shape) if self.origin else grown

    def counts(self, edges: Floats, scale: Floats, *shape: Floats) -> Floats:
        """`expected` for arrays of parameters that broadcast against the edges."""
        with np.errstate(all="ignore"):
            return np.minimum(np.fmax(scale * self.steps(edges, *shape), 0.0), _LARGEST_COUNT)

    def rates(self, times: Floats, *shape: Floats) -> Floats:
        """The slope of the curve for a = 1 at times above zero, along the last axis."""
        growth = self.steps(times[..., None] * AROUND, *(values[..., None] for values in shape))[..., 0]
        return np.maximum(growth, 0.0) / (times * np.ptp(AROUND))

    def shape_at(self, points: Floats, end: float | Floats = 1.0) -> tuple[Floats, ...]:
        """The shape parameters at points of the search space, each keeping a last axis of length one."""
        values = np.exp(points) - self._offsets
        return self.shape(end, *(values[..., axis : axis + 1] for axis in range(len(self.axes))))

    def parameters_at(self, points: Floats, scales: Floats, end: float | Floats) -> Floats:
        """A row of parameters for each point and scale, once time is stretched so that the data end at `end`."""
        shape = self.shape_at(points, end)
        if self.endless:  # the scale of such a curve may depend on the unit of time
            unit = np.array([0.0, 1.0])
            scales = scales * self.steps(unit, *self.shape_at(points)) / self.steps(unit * end, *shape)
        return np.hstack([scales, *shape])

    def on_open_end(self, points: Floats) -> NDArray[np.bool_]:
        """Which points lie on an edge of the search space beyond which the scale grows without bound."""
        return np.any((points <= self.box[0] + 1e-9) & [axis.open_ended for axis in self.axes], axis=-1)

    @cached_property
    def box(self) -> tuple[Floats, Floats]:
        """The lowest and the highest corner of the search space."""
        low, high = np.log(np.array([(axis.low, axis.high) for axis in self.axes]).T + self._offsets)
        return low, high

    @cached_property
    def starts(self) -> Floats:
        """A coarse grid over the search space, one point a row."""
        return np.log(np.array(list(product(*(axis.starts for axis in self.axes)))) + self._offsets)

    @cached_property
    def _offsets(self) -> Floats:
        return np.array([axis.offset for axis in self.axes])

    def _vector(self, parameters: Parameters) -> Floats:
        names = self.parameter_names
        if isinstance(parameters, Mapping):
            parameters = [parameters[name] for name in names if name in parameters]
        vector = np.asarray(parameters, dtype=float)
        if vector.shape != (len(names),):
            raise InputError(f"The {self.name} model takes the parameters {', '.join(names)}.")
        return vector
