//! Seeded fuzzing. No text makes the crate panic, and printing a tree and parsing it again changes nothing.

use fastrand::Rng;

use super::{DECLARATIONS, seeds, shape};
use crate::{Diagnostic, SourceFile, load, reprint};
use htsl_parse::items;

/// Rules of a grammar close to the real one: a capital word in `<…>` stands for one of its alternatives, and
/// the first alternative leads to an end.
#[rustfmt::skip]
const RULES: &[(&str, &[&str])] = &[
    ("<FILE>", &[
        "program main { <VARIABLES> <DECLARATION> <BLOCK> } property claim : <FORMULA> ;",
        "<GLOBALS> program main { <VARIABLES> <MEMBERS> <MEMBER> <THREADS> } property claim : <MODEL> using <PAST> , p ;",
        "program main { <VARIABLES> <MEMBERS> <THREADS> <THREADS> } <GLOBALS> property claim : <VALUES> ;",
        "program main { <VARIABLES> } property claim : <FORMULA> ; property other : <HYPER> ;",
        "<GLOBALS> <SHARED> program main { <VARIABLES> <MEMBERS> <DATA> <PROTOCOL> <PROTOCOL> } lemma claim : <THINNED> ;",
        "automaton main { <VARIABLES> initial u , v ; u -> v { <SIMPLE> <SIMPLE> } v -> u { assert <BOOL> ; } }",
    ]),
    ("<GLOBALS>", &[
        "const N = 2 ; const HALF : real = 1 / 2 ; enum Phase { idle , par , } param n , k : int where n > k ; \
         function f ( int , Phase ) : bv8 ; def twice ( v : int ) : int = 2 * v ; \
         def agree ( A , B : trace ) = [] same ( A , B : x , full ) ;",
    ]),
    ("<MEMBERS>", &[
        "input now now : bv8 in 1 .. N ; cell where : [ Phase ] Phase = * ; cell using : [ int ] Phase = * ; \
         def full = <BOOL> ; proc get ( v : int , w : real ) : int { y := <INT> ; return v ; } \
         proc wait ( ) { par j in 0 .. N { here : { await ( <BOOL> ) ; } } }",
    ]),
    ("<SHARED>", &[
        "record Note { set : set Phase , ref : int , } axiom all ( j in int : f ( j , idle ) = 0 ) ; \
         proc turn ( ref per : seq Note , ref ref : int ) { push ( per , Note ( ref : ref ) ) ; }",
    ]),
    ("<DATA>", &[
        "cell seq : seq Note ; input select : [ int ] Note ; cell set : set int = * ; invariant <BOOL> ; \
         fair j in 0 .. N : j in set if <BOOL> ;",
    ]),
    ("<PROTOCOL>", &[
        "turn ( seq , a [ <INT> ] ) ;", "<THREADS>", "atomic { var t = pop ( seq ) ; x := t . ref ; }", "assert <BOOL> ;",
        "select { when <INT> in set { <PROTOCOL> } }", "insert ( seq [ <INT> ] . set , idle ) ;", "y := pick ( set ) ;",
        "while <TEST> { decreases len ( seq ) , x ; invariant ( <BOOL> ) ; <PROTOCOL> }", "seq [ 0 ] := select [ <INT> ] ;",
        "fair par j in 1 .. n { <MOVE> there : { invariant at ( there , j ) ; <MOVE> } }",
    ]),
    ("<THINNED>", &[
        "G any ( j in set : j > len ( seq ) ) using <BOOL> decreases <INT>",
        "forall A , B in main per change ( seq , <INT> ) . G prev ( seq [ A ] ) = seq [ B ]",
    ]),
    ("<MEMBER>", &["fair <BOOL> ;", "fair at ( here ) if <BOOL> ;", "cell v : [ int ] real = [ HALF , to_real ( n ) ] ;"]),
    ("<THREADS>", &[
        "<MOVE>", "<THREADS> <THREADS>", "par { <THREADS> } and { <THREADS> }", "fair par j in Phase { <MOVE> }",
        "fair par { <THREADS> }", "for j in <INT> .. N { <THREADS> break ; }", "there : { <THREADS> }", "wait ( ) ;",
        "choose { when <TEST> { <THREADS> } when * { } else { <THREADS> } }", "atomic { await ( <BOOL> ) ; <MOVE> }",
        "loop { <THREADS> <SIMPLE> }",
    ]),
    ("<MOVE>", &[
        "x += twice ( <INT> ) ;", "a [ <INT> ] -= n ;", "x , a [ x ] := a [ y ] , * in 0 .. <INT> ;", "a [ 0 ] -- ;",
        "x , y := * where <BOOL> ;", "var t = get ( <INT> , 1 ) ;", "var t , u : Phase = * where t != u ;",
        "var t : [ bv8 ] real = fill ( 1 ) ;", "b := f ( <INT> , where [ par ] ) + now ;", "where := fill ( using [ x ] ) ;",
        "p := using = [ idle , par ] || full ;", "atomic { <MOVE> if <TEST> { <MOVE> } }",
    ]),
    ("<MODEL>", &[
        "<PAST>", "<FORMULA>", "( <MODEL> ) ~> <MODEL>", "[] <> ( <MODEL> )", "all ( j in 0 .. N : <MODEL> )",
        "any ( j in Phase : X where [ j ] = j )", "[ a [ <INT> ] <- prev ( y ) ]", "[ using [ x ] <- idle ]",
    ]),
    ("<PAST>", &[
        "deadlocked", "<BOOL>", "at ( here , <INT> )", "once ( <PAST> )", "since ( <PAST> , <PAST> )", "prev ( <PAST> )",
        "historically ( <PAST> )", "count ( j in n .. x : a [ j ] > prev ( a [ j ] ) ) = k",
    ]),
    ("<VALUES>", &[
        "forall v : Phase . G where [ v ] = v", "forall A in main , v : int . exists B . agree ( A , B ) => x [ B ] = v",
        "exists A , B . F once ( full [ A ] <=> at [ B ] ( here , 1 ) )",
    ]),
    ("<DECLARATION>", &[
        "requires <BOOL> ;", "input v , w : int in -1 .. 2 + 3 = * ;", "cell v : [ [ bool ] bv2 ] real = * ;",
        "cell v : int = * in 0 .. 0x10 ;", "input v : real = 1 / 3 ;",
    ]),
    ("<BLOCK>", &[
        "<SIMPLE>", "", "<BLOCK> <BLOCK>", "if <TEST> { <BLOCK> }", "while <TEST> { <BLOCK> break ; }",
        "if <TEST> { <BLOCK> } else if <TEST> { <BLOCK> } else { <BLOCK> }", "loop { <BLOCK> continue ; }",
        "return ;",
    ]),
    ("<SIMPLE>", &[
        "observe ;", "skip ;", "x := <INT> ;", "p := <BOOL> ;", "r := <REAL> ;", "b := <BITS> ;", "y := * ;",
        "y := * in <INT> .. <INT> ;", "a [ <INT> ] := <INT> ;", "x ++ ;", "r -- ;", "assume <BOOL> ;",
    ]),
    ("<TEST>", &["*", "<BOOL>", "<BOOL>"]),
    ("<HYPER>", &[
        "forall A . G x [ A ] > 0", "∀ π , π′ in main . ∃ B . a [ π ] [ x [ B ] ] = 0 U ⟦ x [ π′ ] ↢ 1 ⟧",
    ]),
    ("<FORMULA>", &[
        "<BOOL>", "G <FORMULA>", "F <FORMULA>", "X <FORMULA>", "! <FORMULA>", "( <FORMULA> )", "[ x <- <INT> ]",
        "<FORMULA> <CONNECTIVE> <FORMULA>", "<FORMULA> U <FORMULA>", "<FORMULA> W <FORMULA>", "<FORMULA> R <FORMULA>",
    ]),
    ("<CONNECTIVE>", &["&&", "||", "->", "<->", "&", "∨", "=>", "<=>"]),
    ("<RELATION>", &["=", "==", "!=", "<", "<=", ">", "≥"]),
    ("<OPERATOR>", &["+", "-", "*", "/"]),
    ("<BOOL>", &[
        "p", "done", "true", "! <BOOL>", "( <BOOL> )", "<BOOL> <CONNECTIVE> <BOOL>", "q == ! ( <BOOL> )",
        "q != ! ! s", "<INT> <RELATION> <INT>", "<REAL> <RELATION> <REAL>", "b <RELATION> <BITS>",
        "bvslt ( b , <BITS> )", "all ( j in y .. <INT> : <BOOL> )",
    ]),
    ("<INT>", &[
        "x", "i", "0", "7", "123456789012345678901234567890", "- <INT>", "( <INT> )", "<INT> <OPERATOR> <INT>",
        "<INT> % <INT>", "a [ <INT> ]", "ite ( <BOOL> , <INT> , <INT> )", "abs ( <INT> )", "to_int ( <REAL> )",
        "to_signed ( b )", "sum ( j in y .. <INT> : j * <INT> )", "[ 1 , x ] [ <INT> ]",
    ]),
    ("<REAL>", &["r", "0.50", "3", "<REAL> <OPERATOR> <REAL>", "to_real ( <INT> )", "max ( <REAL> , m [ <BITS> ] )"]),
    ("<BITS>", &["b", "0xff", "<BITS> <OPERATOR> <BITS>", "bvnot ( <BITS> )", "bvshl ( <BITS> , <BITS> )", "to_bv8 ( <INT> )"]),
    ("<VARIABLES>", &[DECLARATIONS]),
];

fn expand(rng: &mut Rng, word: &'static str, depth: u32, words: &mut Vec<&'static str>) {
    let Some((_, alternatives)) = RULES.iter().find(|(name, _)| *name == word) else {
        return words.push(word);
    };
    let chosen = alternatives[if depth == 0 { 0 } else { rng.usize(..alternatives.len()) }];
    chosen.split_whitespace().for_each(|word| expand(rng, word, depth.saturating_sub(1), words));
}

fn well_typed(rng: &mut Rng) -> Vec<&'static str> {
    let mut words = Vec::new();
    expand(rng, "<FILE>", 7, &mut words);
    words
}

#[track_caller]
fn assert_in_text(diagnostic: &Diagnostic, text: &str) {
    for span in diagnostic.span.iter().chain(diagnostic.related.iter().map(|(span, _)| span)) {
        assert!(text.get(span.start..span.end).is_some(), "{diagnostic:?} in {text}");
    }
}

/// Puts a text through everything, and tells whether it loads.
fn exercise(file: SourceFile) -> bool {
    if let Ok(tree) = items(0, &file)
        && !tree.is_empty()
    {
        let printed = SourceFile::new("printed", reprint(&file).unwrap());
        assert_eq!(items(0, &printed).map(|again| shape(&again)), Ok(shape(&tree)), "{}", file.text());
    }
    let files = [file];
    match load(&files, None) {
        Ok(specification) => {
            for property in specification.properties.iter().filter(|property| !property.is_assertions) {
                property.warnings.iter().for_each(|warning| assert_in_text(warning, files[0].text()));
                let printed = SourceFile::new("printed", property.to_string());
                let again =
                    load(&files, Some(&printed)).unwrap_or_else(|errors| panic!("{property}: {errors:?}"));
                // A property that is expanded prints as it was written, doubtful groupings and all.
                let warnings = &again.properties.last().unwrap().warnings;
                assert!(warnings.is_empty() || property.written.is_some(), "{property}");
            }
            true
        }
        Err(errors) => {
            assert!(!errors.is_empty());
            errors.iter().for_each(|error| assert_in_text(error, files[0].text()));
            false
        }
    }
}

#[test]
fn generated_texts_load_and_survive_printing() {
    for seed in seeds(400) {
        let text = well_typed(&mut Rng::with_seed(seed)).join(" ");
        assert!(exercise(SourceFile::new("generated", &text)), "{text}\n{:?}", crate::parse(&text));
    }
}

#[test]
fn texts_with_changed_words_load_or_are_refused() {
    let loading = seeds(2000).filter(|seed| {
        let mut rng = Rng::with_seed(*seed);
        let (mut words, spare) = (well_typed(&mut rng), well_typed(&mut rng));
        for _ in 0..rng.u8(1..=2) {
            let (position, other) = (rng.usize(..words.len()), spare[rng.usize(..spare.len())]);
            match rng.u8(..10) {
                0 => words.truncate(position + 2),
                1..=2 if words.len() > 1 => drop(words.remove(position)),
                3..=4 => words.insert(position, other),
                _ => words[position] = other,
            }
        }
        let gaps = words.iter().map(|word| [*word, [" ", " ", " ", "\n"][rng.usize(..4)]]);
        exercise(SourceFile::new("changed", gaps.flatten().collect::<String>()))
    });
    assert!(loading.count() > 0);
}

#[test]
fn texts_with_changed_bytes_load_or_are_refused() {
    let loading = seeds(2000).filter(|seed| {
        let mut rng = Rng::with_seed(*seed);
        let text = well_typed(&mut rng).join(" ");
        let mut bytes: Vec<u8> = match seed % 8 {
            0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            1 => (0..rng.usize(8..40)).map(|_| rng.u8(..)).collect(),
            _ => text.into_bytes(),
        };
        for _ in 0..rng.u8(1..=3) {
            let position = rng.usize(..bytes.len());
            match rng.u8(..3) {
                0 => drop(bytes.remove(position)),
                1 => bytes[position] = rng.u8(b' '..=b'~'),
                _ => bytes.insert(position, rng.u8(..)),
            }
        }
        SourceFile::decode("changed", &bytes).is_ok_and(exercise)
    });
    assert!(loading.count() > 0);
}
