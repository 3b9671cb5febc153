//! What is not supported, or is wrong, is refused by name and with its position.

use crate::{assert_says, pnml, project, refusal};

/// Each case is a part of a file, the text at which the fault must point, and words of its message.
#[track_caller]
fn check(wrap: impl Fn(&str) -> String, cases: &[[&str; 3]]) {
    for [part, culprit, words] in cases {
        let file = wrap(part);
        let before = &file[..file.find(part).unwrap() + part.find(culprit).expect(part)];
        let (line, column) =
            (before.split('\n').count(), before.rsplit('\n').next().unwrap().len() + 1);
        let message = refusal(&file);
        let position = format!("line {line}, column {column}: ");
        let is_meant = |fault: &str| fault.starts_with(&position) && fault.contains(words);
        assert!(
            message.lines().any(is_meant),
            "{part}\nexpected {position}{words}\nfound {message}"
        );
    }
}

#[test]
#[rustfmt::skip]
fn nodes_of_greatspn() {
    check(|node| project(&format!("<place name='a'/>\n{node}"), ""), &[
        ["<place name='p' domain='C'/>", "domain", "colours are not supported"],
        ["<place name='p' type='CONTINUOUS'/>", "type", "fluid places are not supported"],
        ["<transition name='t' type='GEN' delay='I[2]'/>", "type", "general firing times"],
        ["<transition name='t' type='CONT'/>", "type", "fluid transitions"],
        ["<transition name='t'/>", "<", "has no type"],
        ["<place name='p' capacity='3'/>", "capacity", "`capacity` settings in this form"],
        ["<clock name='c'/>", "<", "<clock> elements are not supported"],
        ["<place marking='1'/>", "<", "has no name"],
        ["<place name='a' marking='1'/>", "<", "there is already a place `a`"],
        ["<place name='p' marking='-1'/>", "marking", "whole number from 0"],
        ["<place name='p' marking='1.5'/>", "marking", "whole number from 0"],
        ["<place name='p' marking='#a'/>", "marking", "must not depend on the marking"],
        ["<transition name='t' type='EXP' delay='-2' nservers='1'/>", "<", "must be a positive number"],
        ["<transition name='t' type='EXP' delay='0,5'/>", "delay", "decimals are written with a point"],
        ["<transition name='t' type='EXP' delay='mu'/>", "delay", "there is no constant `mu`"],
        ["<transition name='t' type='EXP' nservers='0'/>", "<", "at least one server"],
        ["<transition name='t' type='IMM' guard='#b == 1'/>", "guard", "there is no place `b`"],
        ["<constant name='c' consttype='REAL' value='c + 1'/>", "value", "in a circle"],
    ]);
}

#[test]
#[rustfmt::skip]
fn arcs_of_greatspn() {
    check(|arc| project("<place name='a'/><place name='b'/><transition name='t' type='IMM'/>", arc), &[
        ["<arc kind='RESET' tail='a' head='t'/>", "kind", "reset arcs are not supported"],
        ["<arc kind='INPUT' tail='a'/>", "<", "loose end"],
        ["<arc kind='INPUT' tail='x' head='t'/>", "<", "there is no place or transition `x`"],
        ["<arc kind='INPUT' tail='a' head='b'/>", "<", "must join a place and a transition"],
        ["<arc kind='OUTPUT' tail='a' head='t'/>", "<", "must start at a transition"],
        ["<arc kind='INHIBITOR' tail='t' head='a'/>", "<", "must start at a place"],
        ["<arc kind='INPUT' tail='a' head='t' mult='&lt;x&gt;'/>", "mult", "multiplicity"],
    ]);
}

#[test]
#[rustfmt::skip]
fn features_in_pnml() {
    check(|part| pnml(&format!("<place id='a'/><transition id='u'/>\n{part}")), &[
        ["<place id='p'><hlinitialMarking/></place>", "<hl", "colours"],
        ["<place id='p'><type><structure/></type></place>", "<type", "colours"],
        ["<place id='p'><initialMarking><value>Red,1,Blue,2</value></initialMarking></place>", "<value", "colours"],
        ["<place id='p'><initialMarking><token/></initialMarking></place>", "<token", "<token> elements"],
        ["<place id='p'><type><text>continuous</text></type></place>", "<type", "fluid places"],
        ["<transition id='t'><delay><interval/></delay></transition>", "<delay", "general firing times"],
        ["<transition id='t' guard='x'/>", "guard", "`guard` settings"],
        ["<transition id='t'><writeVariable>x</writeVariable></transition>", "<write", "data variables"],
        ["<transition id='t'><toolspecific tool='WoPeD'><time>5</time></toolspecific></transition>", "<time", "general firing times"],
        ["<transition id='t'><toolspecific tool='StochasticPetriNet'><property key='distributionType'>NORMAL</property></toolspecific></transition>", "<property", "general firing times"],
        ["<transition id='t'><toolspecific tool='StochasticPetriNet' distributionType='EXPONENTIAL'/></transition>", "distributionType", "`distributionType` settings in this form"],
        ["<arc source='a' target='u'><type value='stopwatch'/></arc>", "value", "stopwatch arcs"],
        ["<arc source='a' target='u' type='reset'><arctype><text>read</text></arctype></arc>", "type=", "of two kinds"],
        ["<arc source='a' target='u' inhibitor='true'/>", "inhibitor", "`inhibitor` settings"],
        ["<arc source='a' target='u' kind='inhibitor'/>", "kind", "`kind` settings"],
        ["<arc source='a' target='u' arcType='reset'/>", "arcType", "`arcType` settings"],
        ["<arc source='a' target='u'><toolspecific tool='X'><arcType>inhibitor</arcType></toolspecific></arc>", "<arcType", "`arcType` settings"],
        ["<transition id='t' type='immediate'/>", "type", "`type` settings"],
        ["<transition id='t' type='deterministic'/>", "type", "general firing times"],
        ["<place id='p' type='continuous'/>", "type", "fluid places"],
        ["<module name='m'/>", "<", "modules"],
    ]);
    check(|kind| format!("<pnml><net id='n' {kind}><place id='a'/></net></pnml>"), &[
        ["type='http://www.pnml.org/version-2009/grammar/symmetricnet'", "type", "colours"],
        ["type='hybrid'", "type", "fluid places"],
    ]);
}

#[test]
#[rustfmt::skip]
fn mistakes_in_pnml() {
    check(|part| pnml(&format!("<place id='a'/><transition id='u'/>\n{part}")), &[
        ["<place/>", "<", "has no id"],
        ["<arc source='a'/>", "<", "has no target"],
        ["<place id='p'><capacity>1</capacity><capacity>2</capacity></place>", "<capacity>2", "more than one <capacity>"],
        ["<place id='p'><initialMarking>3</initialMarking><capacity>2</capacity></place>", "<", "exceed its capacity"],
        ["<transition id='t'><timed><value>yes</value></timed></transition>", "<value", "true or false"],
        ["<transition id='t'><rate><text>2</text></rate></transition>", "<", "no <timed>"],
        ["<transition id='t'><toolspecific tool='PIPE' rateDefinition='mu'/></transition>", "rateDef", "there is no parameter `mu`"],
        ["<referencePlace id='r' ref='r'/><arc source='r' target='u'/>", "<arc", "run in a circle"],
        ["<place id='p'><toolspecific tool='parsched' version='2'/></place>", "<tool", "newer parsched"],
        ["<place id='p'></transition>", "</tr", "malformed"],
    ]);
}

#[test]
fn files_that_hold_no_net() {
    for (file, words) in [
        (" \n", "empty"),
        ("station,slots", "not XML"),
        ("<svg/>", "starts with <svg>"),
        ("<pnml/>", "holds no net"),
        ("<pnml><net id='n'/></pnml>", "has no places"),
        ("<pnml><net id='n'>", "may be cut off"),
        ("<pnml/> and more", "text cannot stand here"),
        ("<pnml\u{a0}id='1'/>", "perhaps a no-break space"),
    ] {
        assert_says(refusal(file), words);
    }
}

#[test]
fn all_faults_are_reported_at_once_in_the_order_of_the_file() {
    let nodes = "<transition name='t' type='EXP' delay='x'/>\n<place name='a' marking='y'/>";
    let message = refusal(&project(nodes, "<arc kind='INPUT' tail='z' head='t'/>"));
    let lines: Vec<_> = message.lines().map(|fault| fault.split(',').next().unwrap()).collect();
    assert_eq!(lines, ["line 2", "line 3", "line 4"]);
}
