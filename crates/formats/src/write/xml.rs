//! Indented XML in which any text stays text.

use parsched_net::Net;
use parsched_net::syntax::print_reward;

use crate::extension;

pub(super) type Attributes = Vec<(&'static str, String)>;

pub(super) struct Xml {
    text: String,
    open: Vec<&'static str>,
}

impl Xml {
    pub(super) fn new() -> Self {
        Self { text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned(), open: Vec::new() }
    }

    pub(super) fn open(&mut self, tag: &'static str, attributes: &[(&str, String)]) {
        self.start(tag, attributes);
        self.text += ">\n";
        self.open.push(tag);
    }

    pub(super) fn close(&mut self) {
        if let Some(tag) = self.open.pop() {
            self.text += &format!("{}</{tag}>\n", self.indent());
        }
    }

    pub(super) fn empty(&mut self, tag: &str, attributes: &[(&str, String)]) {
        self.start(tag, attributes);
        self.text += "/>\n";
    }

    /// A PNML label.
    pub(super) fn label(&mut self, tag: &str, text: &str) {
        self.start(tag, &[]);
        self.text += &format!("><text>{}</text></{tag}>\n", escape(text));
    }

    /// Closes what is open.
    pub(super) fn finish(mut self) -> String {
        while !self.open.is_empty() {
            self.close();
        }
        self.text
    }

    fn start(&mut self, tag: &str, attributes: &[(&str, String)]) {
        self.text += &format!("{}<{tag}", self.indent());
        for (name, value) in attributes {
            self.text += &format!(" {name}=\"{}\"", escape(value));
        }
    }

    fn indent(&self) -> String {
        "  ".repeat(self.open.len())
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// The name as XML can show it.
pub(super) fn visible(name: &str) -> String {
    parsched_text::replace_hidden(name, |_| " ").trim().to_owned()
}

/// What parsched needs to restore a name that is written as `shown`, and a label.
pub(super) fn identity_extension(name: &str, shown: &str, label: Option<&str>) -> Attributes {
    let name = (name != shown || name.is_empty()).then_some((extension::NAME, name));
    let texts = name.into_iter().chain(label.map(|label| (extension::LABEL, label)));
    texts.map(|(attribute, text)| (attribute, extension::escape(text))).collect()
}

/// What parsched needs to restore the net's name and reward.
pub(super) fn net_extension(net: &Net, shown: &str) -> Attributes {
    let mut attributes = identity_extension(net.name(), shown, None);
    if let Some(reward) = net.reward() {
        attributes.push((extension::REWARD, print_reward(net, reward)));
        if reward.minimize {
            attributes.push((extension::MINIMIZE, "true".to_owned()));
        }
    }
    attributes
}
