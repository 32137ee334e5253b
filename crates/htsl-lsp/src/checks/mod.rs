//! The checks that run in the background, and the results of those that have ended.
//!
//! A result is about one text. So an edit ends the checks of a document, and takes their results away.

mod outcome;
mod process;

use std::collections::BTreeMap;

use serde_json::Value;

use self::outcome::Outcome;
use self::process::Process;
pub use self::process::Settings;
use crate::client::{Client, Progress};
use crate::names::Kind;
use crate::project::Project;
use crate::protocol::{Command, CommandParams, Diagnostic, Range, Severity, Uri};

const CHECK: &str = "htsl.check";
const CANCEL: &str = "htsl.cancel";
const OPEN_REPORT: &str = "htsl.openReport";
pub const COMMANDS: [&str; 3] = [CHECK, CANCEL, OPEN_REPORT];

/// A document, and the name of a property in it.
type Key = (Uri, String);

pub struct Checks {
    settings: Settings,
    checks: BTreeMap<Key, Check>,
}

struct Check {
    process: Process,
    state: State,
}

enum State {
    Running { progress: Option<Progress>, seconds_reported: u64 },
    Ended(Outcome),
}

impl Checks {
    pub fn new(settings: Settings) -> Checks {
        Checks { settings, checks: BTreeMap::new() }
    }

    pub fn are_running(&self) -> bool {
        self.checks.values().any(|check| matches!(check.state, State::Running { .. }))
    }

    /// `project` is that of the command's document.
    pub fn execute(
        &mut self,
        params: CommandParams,
        project: &Project,
        client: &Client,
    ) -> Result<(), String> {
        let key = params.arguments;
        match params.command.as_str() {
            CHECK => return self.start(key, project, client),
            CANCEL => {
                self.drop_where(client, |own, state| *own == key && matches!(state, State::Running { .. }))
            }
            OPEN_REPORT => {
                let page = self.checks.get(&key).and_then(|check| check.process.page());
                client.show_page(&Uri::of_path(&page.ok_or("there is no report; check the property first")?));
            }
            other => return Err(format!("there is no command `{other}`")),
        }
        Ok(())
    }

    fn start(&mut self, key: Key, project: &Project, client: &Client) -> Result<(), String> {
        if project.survey.error_count() > 0 {
            return Err("the file has errors, so it cannot be checked".to_owned());
        }
        if let Some(unsaved) = project.texts[1..].iter().find(|text| !text.is_saved()) {
            return Err(format!(
                "save `{}` first; the check reads what is imported from the disk",
                unsaved.uri.name()
            ));
        }
        self.drop_where(client, |own, _| *own == key);
        let process = Process::start(&self.settings, project.main(), &key.1)
            .map_err(|error| format!("cannot start `{}`: {error}", self.settings.htsl.display()))?;
        let progress = client.begin_progress(&format!("Checking {}", key.1));
        self.checks.insert(key, Check { process, state: State::Running { progress, seconds_reported: 0 } });
        Ok(())
    }

    /// Ends the check whose progress has this token.
    pub fn cancel(&mut self, token: &Value, client: &Client) {
        self.drop_where(client, |_, state| {
            matches!(state, State::Running { progress: Some(progress), .. } if progress.has_token(token))
        });
    }

    pub fn forget(&mut self, uri: &Uri, client: &Client) {
        self.drop_where(client, |(own, _), _| own == uri);
    }

    fn drop_where(&mut self, client: &Client, is_meant: impl Fn(&Key, &State) -> bool) {
        let count = self.checks.len();
        self.checks.retain(|key, check| {
            let goes = is_meant(key, &check.state);
            if let (true, State::Running { progress: Some(progress), .. }) = (goes, &check.state) {
                client.end_progress(progress, "cancelled");
            }
            !goes
        });
        if self.checks.len() < count {
            client.refresh_lenses();
        }
    }

    /// Reports progress, and gives the documents for which a check has ended.
    pub fn poll(&mut self, client: &Client) -> Vec<Uri> {
        let (mut ended, timeout) = (Vec::new(), self.settings.timeout.as_secs().max(1));
        self.checks.retain(|(uri, property), check| {
            let State::Running { progress, seconds_reported } = &mut check.state else { return true };
            let Some(result) = check.process.poll() else {
                let seconds = check.process.elapsed().as_secs();
                if let Some(progress) = progress.as_ref().filter(|_| seconds > *seconds_reported) {
                    let percentage = (100 * seconds / timeout).min(100);
                    client.report_progress(progress, &format!("{seconds} s of {timeout}"), percentage);
                }
                *seconds_reported = seconds;
                return true;
            };
            if let Some(progress) = progress {
                client.end_progress(progress, &result.as_ref().map_or("failed".to_owned(), Outcome::summary));
            }
            ended.push(uri.clone());
            match result {
                Ok(outcome) => check.state = State::Ended(outcome),
                Err(why) => {
                    client.show_message(Severity::Error, &format!("`{property}` was not checked: {why}"))
                }
            }
            matches!(check.state, State::Ended(_))
        });
        if !ended.is_empty() {
            client.refresh_lenses();
        }
        ended
    }

    /// What can be done with each property now, and where that is named.
    pub fn commands(&self, project: &Project) -> Vec<(Range, Command)> {
        let mut commands = Vec::new();
        for (property, range) in properties(project) {
            let key = (project.main().uri.clone(), property);
            let offers = match self.checks.get(&key).map(|check| &check.state) {
                None => vec![(format!("Check {}", key.1), CHECK)],
                Some(State::Running { .. }) => vec![(format!("Cancel the check of {}", key.1), CANCEL)],
                Some(State::Ended(outcome)) => {
                    vec![(outcome.summary(), CHECK), ("Open the report".to_owned(), OPEN_REPORT)]
                }
            };
            for (title, command) in offers {
                commands.push((range, Command { title, command, arguments: key.clone() }));
            }
        }
        commands
    }

    pub fn diagnostics(&self, project: &Project) -> Vec<Diagnostic> {
        let (text, mut found) = (project.main(), Vec::new());
        // This runs after each edit, when there are none.
        if self.checks.keys().all(|(uri, _)| *uri != text.uri) {
            return found;
        }
        let known: Vec<&str> = project.survey.diagnostics.iter().map(|each| each.message.as_str()).collect();
        for (property, range) in properties(project) {
            if let Some(Check { state: State::Ended(outcome), .. }) =
                self.checks.get(&(text.uri.clone(), property))
            {
                found.extend(outcome.diagnostics(text, range, &known));
            }
        }
        found
    }
}

/// The properties of the main text, each with the place of its name. They are taken from the tokens, so that their
/// lenses stay while the text has an error; only those that the front end adds come from the survey.
fn properties(project: &Project) -> Vec<(String, Range)> {
    let names = project.names();
    let written = names.symbols().filter(|(_, symbol)| symbol.kind == Kind::Property);
    let mut spans: Vec<_> =
        written.map(|(id, symbol)| (names.name(id), names.tokens.span(symbol.token))).collect();
    for (name, span) in &project.survey.properties {
        if spans.iter().all(|(known, _)| known != name) {
            spans.push((name, *span));
        }
    }
    spans.retain(|(_, span)| span.file == 0);
    spans.into_iter().map(|(name, span)| (name.to_owned(), project.main().range(span))).collect()
}
