//! The syntax of one line of IR. Names are as written, without their sigils and quotes.

use crate::Binary;

pub enum Line<'a> {
    Instruction(Option<&'a str>, Operation<'a>),
    Header(Header<'a>),
    Global { is_constant: bool, ty: Type<'a>, value: Option<Value<'a>> },
    Alias(Value<'a>),
    Type(Type<'a>),
}

pub struct Header<'a> {
    pub attributes: Vec<Word<'a>>,
    pub result: Type<'a>,
    /// `None` stands for `...`.
    pub parameters: Vec<Option<Parameter<'a>>>,
}

/// A type, attributes and a name.
pub type Parameter<'a> = (Type<'a>, Vec<Word<'a>>, Option<&'a str>);

/// A word that the grammar need not know, such as a flag or an attribute, with the text in its parentheses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Word<'a> {
    pub name: &'a str,
    pub inside: &'a str,
}

/// The text in the parentheses of the word `name`, if it is among `words`.
pub fn find<'a>(words: &[Word<'a>], name: &str) -> Option<&'a str> {
    words.iter().find(|word| word.name == name).map(|word| word.inside)
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type<'a> {
    Void,
    Integer(u32),
    Float(u32),
    Pointer,
    Array(u64, Box<Type<'a>>),
    Vector(u64, Box<Type<'a>>),
    Struct {
        fields: Vec<Type<'a>>,
        is_packed: bool,
    },
    Named(&'a str),
    /// By its result.
    Function(Box<Type<'a>>),
    Opaque,
}

#[derive(Clone)]
pub enum Value<'a> {
    Local(&'a str),
    Global(&'a str),
    Number(&'a str),
    Zero,
    Undefined,
    Poison,
    Bytes(&'a str),
    Aggregate(Vec<Typed<'a>>),
    Splat(Box<Typed<'a>>),
    Expression(Box<Operation<'a>>),
    Assembly { text: &'a str, constraints: &'a str },
}

#[derive(Clone)]
pub struct Typed<'a> {
    pub ty: Type<'a>,
    pub value: Value<'a>,
}

#[derive(Clone)]
pub struct Call<'a> {
    pub result: Type<'a>,
    pub callee: Value<'a>,
    pub arguments: Vec<(Typed<'a>, Vec<Word<'a>>)>,
    /// Where an `invoke` goes on when its callee returns.
    pub next: Option<&'a str>,
}

#[derive(Clone)]
pub enum Operation<'a> {
    Binary(Binary, Vec<Word<'a>>, Typed<'a>, Value<'a>),
    Compare(Vec<Word<'a>>, Typed<'a>, Value<'a>),
    Cast(&'a str, Vec<Word<'a>>, Typed<'a>, Type<'a>),
    ElementPointer(Type<'a>, Typed<'a>, Vec<Typed<'a>>),
    Select(Typed<'a>, Typed<'a>, Typed<'a>),
    Freeze(Typed<'a>),
    Phi(Type<'a>, Vec<(Value<'a>, &'a str)>),
    Allocate(Type<'a>, Option<Typed<'a>>),
    Load(Type<'a>, Typed<'a>),
    Store(Typed<'a>, Typed<'a>),
    /// `atomicrmw`; without an operator, `xchg`.
    Modify(Option<Binary>, Vec<Word<'a>>, Typed<'a>, Typed<'a>),
    CompareExchange(Typed<'a>, Typed<'a>, Typed<'a>),
    ExtractValue(Typed<'a>, Vec<u64>),
    InsertValue(Typed<'a>, Typed<'a>, Vec<u64>),
    ExtractElement(Typed<'a>, Typed<'a>),
    InsertElement(Typed<'a>, Typed<'a>, Typed<'a>),
    Shuffle(Typed<'a>, Typed<'a>, Typed<'a>),
    Call(Call<'a>),
    Return(Option<Typed<'a>>),
    Jump(&'a str),
    Switch(Typed<'a>, Vec<(Value<'a>, &'a str)>, &'a str),
    Unreachable,
}
