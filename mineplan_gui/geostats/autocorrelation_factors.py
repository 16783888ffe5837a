"""Min/max autocorrelation factors: mixtures of several elements' scores that are uncorrelated."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from mineplan_gui.arrays import Floats, Mask
from mineplan_gui.geostats.variograms import Pairs

_SAMPLED_ALIKE = 0.9
_FEWEST_IN_COMMON = 5
_FEWEST_PAIRS = 100
_LEAST_EIGENVALUE = 1e-3


def decorrelate(scores: Floats, weights: Floats, near: Pairs) -> tuple[Floats, Floats]:
    """Factors [sample, factor], and the loadings [element, factor] that give the scores back.

    `scores` are [sample, element], NaN where not assayed. Factors are uncorrelated at one place
    and across the `near` pairs, and the nth follows the nth element most. Elements that were
    assayed less often are only mixed among themselves, after the part that follows the others is
    taken out: so a sparse by-product costs the main metal none of its data.
    """
    known, count = np.isfinite(scores), scores.shape[1]
    correlations = _correlations(scores, weights)
    filled = _filled(scores, correlations)
    loadings, factors = np.zeros((count, count)), np.zeros(scores.shape)
    groups = _sampled_alike(known)
    done: list[int] = []
    for group in groups:
        if done:
            shared = np.linalg.solve(
                loadings[np.ix_(done, done)], correlations[np.ix_(done, group)]
            )
            loadings[np.ix_(group, done)] = shared.T
        values, vectors = np.linalg.eigh(
            correlations[np.ix_(group, group)] - loadings[group] @ loadings[group].T
        )
        root = vectors * np.sqrt(values) @ vectors.T
        whitened = np.linalg.solve(root, (filled[:, group] - factors @ loadings[group].T).T).T
        turn = _rotation(whitened, root, near, np.asarray(known[:, group].all(axis=1)))
        factors[:, group], loadings[np.ix_(group, group)] = whitened @ turn, root @ turn
        done += group
    for group in groups:
        factors[np.flatnonzero(~known[:, group].any(axis=1))[:, None], group] = np.nan
    return factors, loadings


def _sampled_alike(known: Mask) -> list[list[int]]:
    """Groups of elements that were assayed on nearly the same samples, the best sampled first."""
    groups: list[list[int]] = []
    for element in np.argsort(-known.sum(axis=0), kind="stable").tolist():
        together = known[:, [*groups[-1], element]] if groups else None
        if together is not None and (
            together.all(axis=1).sum() >= _SAMPLED_ALIKE * together.any(axis=1).sum()
        ):
            groups[-1].append(element)
        else:
            groups.append([element])
    return groups


def _correlations(scores: Floats, weights: Floats) -> Floats:
    """Each from the samples that have both elements, and then made to fit together."""
    matrix = np.eye(scores.shape[1])
    for one, other in zip(*np.triu_indices(len(matrix), 1), strict=True):
        both = np.isfinite(scores[:, [one, other]]).all(axis=1)
        if both.sum() >= _FEWEST_IN_COMMON:
            spread = np.cov(scores[both, one], scores[both, other], aweights=weights[both])
            matrix[one, other] = spread[0, 1] / np.sqrt(spread[0, 0] * spread[1, 1])
            matrix[other, one] = matrix[one, other]
    values, vectors = np.linalg.eigh(matrix)
    matrix = vectors * values.clip(_LEAST_EIGENVALUE) @ vectors.T
    fitted: Floats = matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
    return fitted


def _filled(scores: Floats, correlations: Floats) -> Floats:
    """A missing score is what the sample's other elements make likeliest."""
    filled = np.nan_to_num(scores)
    codes = np.isfinite(scores) @ (1 << np.arange(scores.shape[1]))
    for code in np.unique(codes):
        rows = codes == code
        has = np.isfinite(scores[rows.argmax()])
        slopes = np.linalg.solve(correlations[np.ix_(has, has)], correlations[np.ix_(has, ~has)])
        filled[np.ix_(rows, ~has)] = filled[np.ix_(rows, has)] @ slopes
    return filled


def _rotation(whitened: Floats, root: Floats, near: Pairs, is_whole: Mask) -> Floats:
    near = near.only(is_whole[near.first] & is_whole[near.second])
    if len(near) < _FEWEST_PAIRS:
        return np.eye(len(root))
    changes = whitened[near.first] - whitened[near.second]
    turn = np.linalg.eigh(changes.T * near.weights @ changes)[1]
    turn = turn[:, linear_sum_assignment(np.square(root @ turn), maximize=True)[1]]
    signed: Floats = turn * np.where((root @ turn).diagonal() < 0, -1, 1)
    return signed
