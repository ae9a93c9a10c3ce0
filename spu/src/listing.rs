//! A program as text, with what the pipeline made of each instruction.

use std::fmt;

use crate::isa::Pipe;
use crate::program::Program;

/// The annotated listing. `cycle` is that of an instruction's first run, and `stalls` counts the idle
/// cycles before it over all runs. A `D` marks both halves of a pair.
impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "address  word       cycle  pipe     runs  stalls  instruction")?;
        let lines = &self.profile().lines;
        for (k, (instruction, line)) in self.instructions().zip(lines).enumerate() {
            let (address, word) = (4 * k as u32, instruction.encode());
            let pipe = if instruction.op.pipe() == Pipe::Even { "even" } else { "odd" };
            let is_dual = lines.get(k | 1).is_some_and(|second| second.paired_runs > 0);
            let dual = if is_dual { 'D' } else { ' ' };
            let (cycle, runs, stalls) = (line.first_cycle, line.runs, line.stall_cycles);
            let text = instruction.disassemble(address);
            write!(
                f,
                "\n{address:7x}  {word:08x} {cycle:7}  {pipe:4} {dual} {runs:6} {stalls:7}  {text}"
            )?;
        }
        Ok(())
    }
}
