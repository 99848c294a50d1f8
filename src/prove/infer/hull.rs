//! The linear equalities that hold at every one of some points (Karr's affine hull).

/// The coefficients of the coordinates and then a constant, which sum to 0.
pub(super) type Equality = Vec<i128>;

/// With no points yet, it is `None`. An equality whose numbers grow past 128 bits is dropped, which only says less.
#[derive(Clone, Default)]
pub(super) struct Hull(Option<Vec<Equality>>);

impl Hull {
    /// Each starts with another coordinate, which no other has. `None` before the first point.
    pub(super) fn equalities(&self) -> Option<&[Equality]> {
        self.0.as_deref()
    }

    /// Takes in a point, of which a coordinate may not be known.
    pub(super) fn add(&mut self, point: &[Option<i128>]) {
        let Some(equalities) = self.0.take() else {
            let fixed = |(index, coordinate): (usize, &Option<i128>)| {
                let mut equality = vec![0; point.len() + 1];
                (equality[index], equality[point.len()]) =
                    (1, coordinate.and_then(i128::checked_neg)?);
                Some(equality)
            };
            self.0 = Some(point.iter().enumerate().filter_map(fixed).collect());
            return;
        };
        let excess = |equality: &Equality| {
            let mut terms = equality
                .iter()
                .zip(point.iter().chain([&Some(1)]))
                .filter(|(factor, _)| **factor != 0);
            terms.try_fold(0_i128, |sum, (factor, coordinate)| {
                sum.checked_add(factor.checked_mul((*coordinate)?)?)
            })
        };
        let mut measured: Vec<_> = equalities
            .into_iter()
            .filter_map(|each| Some((excess(&each)?, each)))
            .collect();
        // One that fails is spent on mending the others.
        let spent = measured
            .iter()
            .rposition(|(excess, _)| *excess != 0)
            .map(|index| measured.remove(index));
        let mended = measured
            .into_iter()
            .filter_map(|(excess, equality)| match &spent {
                Some((other_excess, other)) => cancel(&equality, excess, other, *other_excess),
                None => Some(equality),
            });
        self.0 = Some(reduced(mended.collect()));
    }

    /// Gives up every equality.
    pub(super) fn clear(&mut self) {
        self.0 = Some(Vec::new());
    }
}

/// The combination of two equalities in which two measures of them cancel, in its lowest terms.
fn cancel(
    equality: &Equality,
    measure: i128,
    other: &Equality,
    other_measure: i128,
) -> Option<Equality> {
    let terms = equality.iter().zip(other);
    let combined = terms.map(|(own, other)| {
        own.checked_mul(other_measure)?
            .checked_sub(other.checked_mul(measure)?)
    });
    let combined: Equality = combined.collect::<Option<_>>()?;
    let common = combined.iter().fold(0, |common, term| {
        greatest_divisor(common, term.unsigned_abs())
    });
    let common = i128::try_from(common).ok()? * combined.iter().find(|&&term| term != 0)?.signum();
    combined
        .into_iter()
        .map(|term| term.checked_div(common))
        .collect()
}

fn greatest_divisor(left: u128, right: u128) -> u128 {
    if right == 0 {
        left
    } else {
        greatest_divisor(right, left % right)
    }
}

/// Gauss-Jordan elimination.
fn reduced(mut pending: Vec<Equality>) -> Vec<Equality> {
    let mut done = Vec::new();
    for column in 0..pending.first().map_or(0, |first| first.len() - 1) {
        if let Some(index) = pending.iter().position(|equality| equality[column] != 0) {
            let pivot = pending.remove(index);
            for others in [&mut done, &mut pending] {
                *others = others
                    .iter()
                    .filter_map(|other: &Equality| {
                        cancel(other, other[column], &pivot, pivot[column])
                    })
                    .collect();
            }
            done.push(pivot);
        }
    }
    done
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_of_a_plane_leave_its_equality() {
        let mut hull = Hull::default();
        for (x, y) in [(0, 0), (1, 0), (2, 0), (5, -3), (7, 7)] {
            hull.add(&[x, y, 2 * x - 3 * y + 4].map(Some));
        }
        assert_eq!(hull.equalities().unwrap(), [[2, -3, -1, 4]]);
        hull.add(&[Some(0), Some(0), None]);
        assert!(hull.equalities().unwrap().is_empty());
    }
}
