//! The dispatch loop, with a copy of the ops' code for each run.

use std::cell::Cell;
use std::hint::cold_path;

use crate::backend::vm::code::{Address, Code};
use crate::backend::vm::idioms::RUNS;
use crate::backend::vm::op::{Instruction, Op};
use crate::backend::vm::record::WINDOW;
use crate::backend::vm::runs::LONGEST;
use crate::target::Host;
use crate::target::heap::View;

pub(super) type Window = [Cell<i64>; WINDOW];

/// What the ops work on.
pub(super) struct Processor<'a> {
    pub(super) code: &'a Code,
    pub(super) words: &'a [Cell<i64>],
    pub(super) record: &'a Window,
    pub(super) heap: View<'a>,
    pub(super) fuel: &'a mut u64,
    /// The address of the current instruction.
    pub(super) here: Address,
    stopped_at: &'a Cell<Address>,
}

/// Control goes to [`Processor::here`], and the rest of the run is left out.
pub(super) struct Turn;

/// Runs from `next` in the record at `base`. Leaves in `next` where it stopped, and gives that record's base.
#[inline(never)]
pub(super) fn dispatch(
    code: &Code,
    words: &[Cell<i64>],
    host: &mut Host,
    next: &mut Address,
    base: usize,
) -> usize {
    let mut processor = Processor {
        code,
        words,
        record: window(words, base),
        heap: host.heap.view(),
        fuel: &mut host.fuel,
        here: *next,
        stopped_at: Cell::from_mut(next),
    };
    let instructions = &code.instructions[..];
    loop {
        let here = processor.here as usize;
        let ahead = instructions.get(here..here.wrapping_add(LONGEST));
        let Some(ahead) = ahead.and_then(<[Instruction]>::first_chunk) else {
            return processor.base();
        };
        _ = processor.step(ahead);
    }
}

#[inline(always)]
pub(super) fn window(words: &[Cell<i64>], base: usize) -> &Window {
    words[base..].first_chunk().expect("a call makes room")
}

const fn op_of(run: usize, place: usize) -> Option<Op> {
    if run < RUNS.len() && place < RUNS[run].len() {
        Some(RUNS[run][place])
    } else {
        None
    }
}

impl Processor<'_> {
    /// Where the current record starts.
    #[inline(always)]
    pub(super) fn base(&self) -> usize {
        (self.record.as_ptr().addr() - self.words.as_ptr().addr()) / size_of::<i64>()
    }

    /// Stops the loop if there is nothing. It jumps beyond the code, so that the loop needs only one test.
    #[inline(always)]
    pub(super) fn or_stop<T>(&mut self, found: Option<T>) -> Result<T, Turn> {
        let Some(found) = found else {
            cold_path();
            self.stopped_at.set(self.here);
            self.here = Address::MAX;
            return Err(Turn);
        };
        Ok(found)
    }

    #[inline(always)]
    fn step(&mut self, ahead: &[Instruction; LONGEST]) -> Result<(), Turn> {
        macro_rules! one_of {
            ($($run:literal)*) => {
                match ahead[0].run {
                    0 => self.execute(ahead[0].op, &ahead[0]),
                    $($run => self.run::<$run>(ahead),)*
                }
            };
        }
        one_of! {
            1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
            32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60
            61 62 63 64 65 66 67 68 69 70 71 72 73 74 75 76 77 78 79 80 81 82 83 84 85 86 87 88 89
            90 91 92 93 94 95 96 97 98 99 100 101 102 103 104 105 106 107 108 109 110 111 112 113
            114 115 116 117 118 119 120 121 122 123 124 125 126 127 128 129 130 131 132 133 134
            135 136 137 138 139 140 141 142 143 144 145 146 147 148 149 150 151 152 153 154 155
            156 157 158 159 160 161 162 163 164 165 166 167 168 169 170 171 172 173 174 175 176
            177 178 179 180 181 182 183 184 185 186 187 188 189 190 191 192 193 194 195 196 197
            198 199 200 201 202 203 204 205 206 207 208 209 210 211 212 213 214 215 216 217 218
            219 220 221 222 223 224 225 226 227 228 229 230 231 232 233 234 235 236 237 238 239
            240 241 242 243 244 245 246 247 248 249 250 251 252 253 254 255
        }
    }

    /// Each op is a constant here, so only its own part of `execute` is left.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<const RUN: usize>(&mut self, ahead: &[Instruction; LONGEST]) -> Result<(), Turn> {
        macro_rules! each_of {
            ($($place:literal)*) => {$(
                if const { op_of(RUN, $place).is_some() } {
                    let op = const { if let Some(op) = op_of(RUN, $place) { op } else { Op::Halt } };
                    self.execute(op, &ahead[$place])?;
                }
            )*};
        }
        const { assert!(LONGEST == 8) };
        assert!(RUN < RUNS.len());
        each_of!(0 1 2 3 4 5 6 7);
        Ok(())
    }
}
