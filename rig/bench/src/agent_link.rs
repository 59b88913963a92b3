//! A link that runs the agent, which turns bus operations into pin changes, in this process.

use lcdrig_agent::{Agent, Board, BoardError};
use lcdrig_protocol::{Op, Reply};

use crate::{BenchError, Link};

/// A [`Link`] that runs lcdrig's agent on a [`Board`] whose pins this process can reach.
pub struct AgentLink<B> {
    agent: Agent<B>,
}

impl<B: Board> AgentLink<B> {
    /// Makes a link that drives the module through `board`.
    pub fn new(board: B) -> Self {
        Self { agent: Agent::new(board) }
    }

    pub(crate) fn board_mut(&mut self) -> &mut B {
        self.agent.board_mut()
    }
}

impl<B: Board + Send> Link for AgentLink<B> {
    fn run(&mut self, batch: &[Op]) -> Result<Vec<Reply>, BenchError> {
        let mut replies = Vec::with_capacity(batch.len());
        let Err(error) = self.agent.run(batch, |reply| replies.push(reply)) else {
            return Ok(replies);
        };
        let problem = match error {
            BoardError::Unsupported => "the board is not wired for",
            _ => "a pin or bus failed during",
        };
        let op = batch.get(replies.len()).map(|op| format!("{op:?}")).unwrap_or_default();
        Err(BenchError::new("link", format!("{problem} {op}")))
    }
}
