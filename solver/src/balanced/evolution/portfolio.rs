//! Moves evaluations to the operators that pay.

use super::Phase;
use super::operators::Operator;
use crate::random::Random;

/// What is left of a generation's record after the next.
const MEMORY: f64 = 0.9;
/// The share of the children that is divided evenly, so that no operator goes untried.
const EVEN_SHARE: f64 = 0.3;

type ByOperator = [f64; Operator::ALL.len()];

#[derive(Default)]
pub(super) struct Portfolio {
    rewards: ByOperator,
    uses: ByOperator,
    shares: ByOperator,
}

impl Portfolio {
    /// Sets the shares of the next generation, in proportion to the square of the reward of a use.
    /// Far from the front, quick gains mislead, and the shares are even.
    pub(super) fn divide(&mut self, phase: Phase, variables: usize) {
        let weights = Operator::ALL.map(|it| it.weight(phase, variables));
        let merits: ByOperator = std::array::from_fn(|it| {
            let rate = self.rewards[it] / (self.uses[it] + 1.0);
            weights[it] * rate * rate
        });
        let [count, total] = [weights, merits].map(|it| it.iter().sum::<f64>());
        self.shares = std::array::from_fn(|it| match phase != Phase::Far && total.is_normal() {
            true => EVEN_SHARE * weights[it] / count + (1.0 - EVEN_SHARE) * merits[it] / total,
            false => weights[it] / count,
        });
    }

    /// Takes the first number of a child's stream, so that any rank can tell which it was.
    pub(super) fn choose(&self, random: &mut Random) -> Operator {
        let mut left = random.unit();
        let chosen = self.shares.iter().position(|share| {
            left -= share;
            left < 0.0
        });
        Operator::ALL[chosen.unwrap_or(0)]
    }

    /// Credits each child's gain to its operator. The root keeps one lucky child from deciding.
    pub(super) fn learn(&mut self, gains: &[f64], stream: impl Fn(usize) -> Random) {
        self.rewards
            .iter_mut()
            .chain(&mut self.uses)
            .for_each(|it| *it *= MEMORY);
        for (child, gain) in gains.iter().enumerate() {
            let operator = self.choose(&mut stream(child)) as usize;
            self.uses[operator] += 1.0;
            self.rewards[operator] += gain.sqrt();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn children_move_to_whichever_operator_pays_and_none_is_dropped() {
        let mut portfolio = Portfolio::default();
        for paying in [Operator::Crossover, Operator::Slide] {
            for generation in 0..60 {
                portfolio.divide(Phase::Near, 2);
                let stream = |child| Random::stream(generation, [child as u64]);
                let gain = |child| f64::from(portfolio.choose(&mut stream(child)) == paying);
                portfolio.learn(&(0..100).map(gain).collect::<Vec<_>>(), stream);
            }
            assert!(portfolio.shares[paying as usize] > 0.6);
            let tried = portfolio.shares.iter().filter(|&&share| share > 0.03);
            assert_eq!(tried.count(), Operator::ALL.len() - 1, "all but Blend");
        }
    }
}
