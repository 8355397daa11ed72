//! Every piece in one unit, for a descriptor to carry and for `rhost check` to judge.
//!
//! Only here is code compiled that nothing has asked for, so only here must the pieces that fail be told apart.

use std::collections::BTreeMap;

use super::messages;
use super::unit::{Access, Attempt, Workshop};
use crate::model::{BuiltHelper, Helper, PieceId};

/// Each round that fails leaves out at least one more piece.
pub(super) fn build(workshop: &Workshop, helper: &Helper) -> Attempt<BuiltHelper> {
    let mut failures = BTreeMap::new();
    loop {
        let pieces: Vec<PieceId> = helper.carried_pieces().filter(|piece| !failures.contains_key(piece)).collect();
        let before = failures.len();
        if let Err(printed) = workshop.compile(&helper.source(&pieces), Access::Unchecked)? {
            // The search takes many rounds.
            if !workshop.precompiled_path().exists()
                && let Err(printed) = workshop.recipe.compiler.run(&mut workshop.precompile_command())?
            {
                return Ok(Err(messages::broken("compile", &printed)));
            }
            if let Err(broken) = blame(workshop, helper, &pieces, &printed, &mut failures)? {
                return Ok(Err(broken));
            }
            continue;
        }
        let failure = match workshop.link()? {
            Ok(built) => return Ok(Ok(BuiltHelper { failures: failures.into_iter().collect(), ..built })),
            Err(failure) => failure,
        };
        for import in failure.culprits() {
            failures.extend(import.users.iter().map(|piece| (*piece, messages::undefined(&import.symbol))));
        }
        if failures.len() == before {
            return Ok(Err(messages::broken("link", &failure.printed)));
        }
    }
}

/// Adds the pieces that the messages name, else the first that fails.
fn blame(
    workshop: &Workshop,
    helper: &Helper,
    pieces: &[PieceId],
    printed: &str,
    failures: &mut BTreeMap<PieceId, String>,
) -> Attempt<()> {
    let mut named = messages::by_piece(printed);
    named.retain(|piece, _| pieces.contains(piece));
    if !named.is_empty() {
        failures.extend(named);
        return Ok(Ok(()));
    }
    if pieces.is_empty() || workshop.compile("", Access::Unchecked)?.is_err() {
        return Ok(Err(messages::broken("compile", printed)));
    }
    // Pieces are independent, so each half is tried by itself, and one search finds all that fail.
    let mut failing = vec![(pieces, printed.to_owned())];
    let before = failures.len();
    while let Some((suspects, printed)) = failing.pop() {
        if let [only] = suspects {
            failures.insert(*only, messages::refused_alone(&printed));
            continue;
        }
        for half in suspects.chunks(suspects.len().div_ceil(2)) {
            failing.extend(workshop.compile(&helper.source(half), Access::Unchecked)?.err().map(|said| (half, said)));
        }
    }
    Ok(if failures.len() > before { Ok(()) } else { Err(messages::broken("compile", printed)) })
}
