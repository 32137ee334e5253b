//! What runs when: first unrolling alone, and beside it the general engines once a loop has no small bound or a goal is hard.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use htsl_solve::{Limits, Stop, supervise};
use hypercheck::Options;

use crate::unrolling::{Setback, Unrolling};
use crate::{Caution, CautionKind, Claim, Code, Finding, Verdict, general};

/// How long after the time-out an engine may still say how far it has got.
const GRACE: Duration = Duration::from_millis(200);

enum Message {
    Progress(String),
    Setback(Setback),
    Finished(Finding),
}

/// Decides `claim`, and tells `progress` a few times a second how far the engines are.
///
/// It returns with the first verdict. An engine that is still at work is left behind, and stops at the time-out.
pub fn check(code: &Code, claim: Claim, options: &Options, progress: &mut dyn FnMut(&str)) -> Finding {
    let (start, (sender, receiver)) = (Instant::now(), channel());
    let (mut running, mut open_loop, mut reasons) = (1, None, Vec::new());
    let mut may_hand_over = claim != Claim::ConstantTime;
    let (own_code, limits) =
        (code.clone(), Limits { timeout: options.timeout, jobs: std::num::NonZeroUsize::MIN });
    spawn(&sender, move |sender| unroll(own_code, claim, limits, sender));
    while running > 0 {
        match receiver.recv_timeout(options.timeout.saturating_add(GRACE).saturating_sub(start.elapsed())) {
            Ok(Message::Progress(text)) => progress(&text),
            Ok(Message::Setback(Setback { reason, fault })) => {
                open_loop = reason;
                if std::mem::take(&mut may_hand_over) {
                    let (code, mut options) = (code.clone(), options.clone());
                    options.timeout = options.timeout.saturating_sub(start.elapsed());
                    spawn(&sender, move |_| {
                        let mut finding = general::decide(&code, claim, &options);
                        finding.cautions.extend(fault.filter(|_| finding.verdict == Verdict::Holds));
                        finding
                    });
                    running += 1;
                }
            }
            Ok(Message::Finished(Finding { verdict: Verdict::Unknown(reason), .. })) => {
                reasons.push(reason);
                running -= 1;
            }
            Ok(Message::Finished(finding)) => return with_cautions(finding, code, claim),
            Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {
                reasons.push("the time is up".to_owned());
                break;
            }
        }
    }
    let mut parts: Vec<&str> = Vec::new();
    for part in reasons.iter().chain(&open_loop).flat_map(|reason| reason.split("; ")) {
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    Finding::unknown(parts.join("; "))
}

fn spawn(sender: &Sender<Message>, work: impl FnOnce(&Sender<Message>) -> Finding + Send + 'static) {
    let own = sender.clone();
    if let Err(error) = std::thread::Builder::new().spawn(move || _ = own.send(Message::Finished(work(&own))))
    {
        _ = sender.send(Message::Finished(Finding::unknown(format!("a thread could not start: {error}"))));
    }
}

fn unroll(code: Code, claim: Claim, limits: Limits, sender: &Sender<Message>) -> Finding {
    let own = sender.clone();
    let work = move |budget: &_| {
        let on_setback = |setback| _ = own.send(Message::Setback(setback));
        Unrolling::new(&code, claim, budget, &on_setback).decide().map_err(|_| Stop::Cancelled)
    };
    supervise(limits, &mut |text| _ = sender.send(Message::Progress(text.to_owned())), work)
        .unwrap_or_else(Finding::unknown)
}

fn with_cautions(mut finding: Finding, code: &Code, claim: Claim) -> Finding {
    if matches!(claim, Claim::ConstantTime | Claim::NoLeak) && !code.has_secret() {
        let message = "no secret is marked, so the claim is about nothing; call `htsl_secret`".to_owned();
        finding.cautions.push(Caution { kind: CautionKind::Vacuous, message, location: None });
    }
    finding
}
