//! Programs of the suite in plain Rust, over the same data structures.

use std::iter::successors;
use std::rc::Rc;

use crate::programs::{Link, List};

pub fn fibonacci(n: i64) -> i64 {
    if n < 2 {
        n
    } else {
        fibonacci(n - 1) + fibonacci(n - 2)
    }
}

pub fn product_early(n: i64) -> i64 {
    fn product(list: &List<i64>) -> Result<i64, i64> {
        match list.as_deref() {
            None => Ok(1),
            Some(Link(0, _)) => Err(0),
            Some(Link(factor, rest)) => Ok(factor * product(rest)?),
        }
    }
    let list = (0..1000).fold(None, |rest, factor| Some(Rc::new(Link(factor, rest))));
    (0..n)
        .map(|_| product(std::hint::black_box(&list)).unwrap_or_else(|early| early))
        .sum()
}

pub fn parsing_dollars(n: i64) -> i64 {
    let (mut line, mut left) = (0, 0);
    let feed = std::iter::from_fn(|| {
        if line > n {
            None
        } else if left == 0 {
            (line, left) = (line + 1, line + 1);
            Some('\n')
        } else {
            left -= 1;
            Some('$')
        }
    });
    let (mut total, mut dollars) = (0, 0);
    for character in feed {
        match character {
            '$' => dollars += 1,
            '\n' => (total, dollars) = (total + dollars, 0),
            _ => break,
        }
    }
    total
}

pub fn sieve(n: i64) -> i64 {
    let (mut primes, mut sum): (List<i64>, _) = (None, 0);
    for candidate in 2..n {
        if successors(primes.as_deref(), |link| link.1.as_deref())
            .all(|link| candidate % link.0 != 0)
        {
            (primes, sum) = (Some(Rc::new(Link(candidate, primes))), sum + candidate);
        }
    }
    sum
}
