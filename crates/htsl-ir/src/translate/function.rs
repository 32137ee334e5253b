//! A function's blocks, registers and `phi`s.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::{Constants, integer};
use super::{Tables, Unit};
use crate::layout::{Kind, Shape};
use crate::text::index::{Text, split_name, statements};
use crate::text::tree::{Header, Line, Operation, Type, Typed, Value, find};
use crate::text::{Extent, parse};
use crate::{
    Block, Edge, Function, Instruction, Operand, Parameter, Problem, Register, Site, SiteId, SourceType, flow,
};

pub struct Builder<'a, 'b> {
    pub unit: &'b mut Unit<'a>,
    pub tables: &'b mut Tables<'a>,
    /// The first register of each value, and the widths of all.
    values: FxHashMap<&'a str, (Register, Vec<u8>)>,
    labels: FxHashMap<&'a str, u32>,
    registers: u32,
    blocks: Vec<Block>,
    site: SiteId,
    /// What the `phi`s take on each edge, by its source and its target.
    moves: FxHashMap<(u32, u32), Vec<(Register, Operand)>>,
    /// The values that an instruction or the header defines.
    defined: FxHashSet<&'a str>,
    /// The values that have a variable of the debug information, each with the variable's node.
    described: Vec<(&'a str, u32)>,
    pub results: Vec<u8>,
    pub result_must_be_defined: bool,
}

/// `line` follows the work, so that a problem has its place.
pub fn translate<'a>(
    unit: &mut Unit<'a>,
    tables: &mut Tables<'a>,
    name: &str,
    head: Text<'a>,
    body: &'a str,
    line: &mut u32,
) -> Result<Function, Problem> {
    let (Line::Header(header), notes) = parse(head.text, Extent::Header)? else {
        return Err(Problem::invalid("cannot read the function's header"));
    };
    let results = widths(&*unit.layout.shape(&header.result)?)?;
    let mut builder = Builder {
        unit,
        tables,
        values: FxHashMap::default(),
        labels: FxHashMap::default(),
        registers: 0,
        blocks: Vec::new(),
        site: SiteId(0),
        moves: FxHashMap::default(),
        defined: FxHashSet::default(),
        described: Vec::new(),
        results,
        result_must_be_defined: find(&header.attributes, "noundef").is_some(),
    };
    let mut parameters = builder.parameters(&header)?;
    let statements = statements(body, head.line + 1);
    builder.number_blocks(&statements)?;
    let own_site = notes.debug.and_then(|node| builder.unit.debug.site(node, &mut builder.tables.sites));
    for statement in &statements {
        *line = statement.line;
        if label(statement.text).is_some() || builder.blocks.is_empty() {
            builder.blocks.push(Block::default());
        }
        if label(statement.text).is_none() {
            builder.site = own_site.unwrap_or_else(|| builder.site_in_the_ir(name, statement.line));
            builder.statement(statement.text)?;
        }
    }
    *line = head.line;
    let variables = builder.variables(&mut parameters, notes.debug);
    let blocks = builder.finished_blocks()?;
    Ok(Function {
        parameters,
        result_type: notes.debug.and_then(|node| builder.unit.debug.result_type(node)).unwrap_or_default(),
        is_variadic: header.parameters.iter().any(Option::is_none),
        is_unoptimised: builder.unit.index.has_attribute(head.text, "optnone"),
        blocks,
        registers: builder.registers,
        results: builder.results,
        variables,
    })
}

pub fn widths(shape: &Shape) -> Result<Vec<u8>, Problem> {
    Ok(shape.scalars()?.into_iter().map(|(_, width)| width).collect())
}

fn label(text: &str) -> Option<&str> {
    let (name, rest) = split_name(text);
    rest.starts_with(':').then_some(name)
}

/// What an instruction is, if it is one of those that have no meaning here.
fn unsupported(opcode: &str) -> Option<&'static str> {
    Some(match opcode {
        "fadd" | "fsub" | "fmul" | "fdiv" | "frem" | "fneg" | "fcmp" | "fpext" | "fptrunc" => {
            "floating-point arithmetic"
        }
        "fptoui" | "fptosi" | "uitofp" | "sitofp" => "floating-point arithmetic",
        "landingpad" | "resume" | "catchswitch" | "catchpad" | "catchret" | "cleanuppad" | "cleanupret" => {
            "unwinding"
        }
        "indirectbr" | "callbr" => "a computed jump",
        "va_arg" => "a variable list of arguments",
        _ => return None,
    })
}

impl<'a> Builder<'a, '_> {
    fn parameters(&mut self, header: &Header<'a>) -> Result<Vec<Parameter>, Problem> {
        let mut parameters = Vec::new();
        for (ty, words, name) in header.parameters.iter().flatten() {
            let name = name.ok_or_else(|| Problem::invalid("a parameter has no name"))?;
            let shape = self.unit.layout.shape(ty)?;
            let copied_bytes = find(words, "byval").map(|ty| self.size_of(ty)).transpose()?;
            let range = find(words, "range").and_then(|inside| {
                let (low, high) = inside.split_once(' ')?.1.split_once(", ")?;
                integer(low).ok().zip(integer(high).ok())
            });
            let widths = widths(&shape)?;
            for (register, width) in self.define(name, &widths)?.into_iter().zip(widths) {
                let (is_pointer, source_type) = (matches!(shape.kind, Kind::Pointer(_)), SourceType::Other);
                let name = name.to_owned();
                parameters.push(Parameter {
                    register,
                    width,
                    name,
                    source_type,
                    is_pointer,
                    copied_bytes,
                    range,
                });
            }
        }
        Ok(parameters)
    }

    fn size_of(&self, ty: &'a str) -> Result<u64, Problem> {
        match parse(ty, Extent::Type)? {
            (Line::Type(ty), _) => Ok(self.unit.layout.shape(&ty)?.size),
            _ => Err(Problem::invalid("`byval` has no type")),
        }
    }

    fn number_blocks(&mut self, statements: &[Text<'a>]) -> Result<(), Problem> {
        let first = statements.first().ok_or_else(|| Problem::invalid("the function has no block"))?;
        let start = u32::from(label(first.text).is_none());
        for (name, number) in statements.iter().filter_map(|statement| label(statement.text)).zip(start..) {
            if self.labels.insert(name, number).is_some() {
                return Err(Problem::invalid(format!("the label `{name}` is defined twice")));
            }
        }
        Ok(())
    }

    fn site_in_the_ir(&mut self, function: &str, line: u32) -> SiteId {
        let (file, function) = (self.unit.index.name.into(), function.into());
        self.tables.sites.push(Site { file, folder: "".into(), line, column: 0, function, inlined_at: None });
        SiteId(self.tables.sites.len() as u32 - 1)
    }

    fn statement(&mut self, text: &'a str) -> Result<(), Problem> {
        let (name, operation) = match text.strip_prefix('%').map(split_name) {
            Some((name, rest)) => (Some(name), rest.trim_start_matches([' ', '='])),
            None => (None, text),
        };
        let callee = operation.split_once("call void @").map_or("", |(_, rest)| rest);
        if operation.starts_with("#dbg_") || callee.starts_with("llvm.dbg.") {
            self.note_variable(operation);
            return Ok(());
        }
        // Neither a promise about aliases nor a fence changes what one thread does.
        if callee.starts_with("llvm.experimental.noalias") || operation.starts_with("fence ") {
            return Ok(());
        }
        let node = text.rsplit_once("!dbg !").and_then(|(_, rest)| split_name(rest).0.parse().ok());
        self.site =
            node.and_then(|node| self.unit.debug.site(node, &mut self.tables.sites)).unwrap_or(self.site);
        let translated = match unsupported(split_name(operation).0) {
            Some(what) => Err(Problem::unsupported(what)),
            None => self.instruction(text),
        };
        if let Err(Problem::Unsupported(what)) = translated {
            self.defined.extend(name);
            self.emit(Instruction::Unsupported(what));
            return Ok(());
        }
        translated
    }

    fn instruction(&mut self, text: &'a str) -> Result<(), Problem> {
        let (Line::Instruction(name, operation), notes) = parse(text, Extent::Whole)? else {
            return Err(Problem::invalid("this is no instruction"));
        };
        if let Operation::Phi(ty, sources) = &operation {
            return self.phi(name.unwrap_or_default(), ty, sources);
        }
        let (first_new, start) = (self.registers, self.current().len());
        let lanes = self.operation(&operation, &notes)?;
        if let Some(name) = name {
            let widths: Vec<u8> = lanes.iter().map(|lane| lane.width).collect();
            // What has just been computed stays where it is, unless a `phi` has given the name a register.
            if let [Lane { operand: Operand::Register(register), .. }] = lanes[..]
                && register.0 >= first_new
                && self.current().len() > start
                && !self.values.contains_key(name)
            {
                self.values.insert(name, (register, widths.clone()));
                self.define(name, &widths)?;
            } else {
                for (to, lane) in self.define(name, &widths)?.into_iter().zip(lanes) {
                    self.emit(Instruction::Copy { to, value: lane.operand });
                }
            }
        }
        if let Operation::Call(call) = &operation
            && let Some(next) = call.next
        {
            let edge = self.edge(next)?;
            self.emit(Instruction::Jump(edge));
        }
        Ok(())
    }

    fn phi(&mut self, name: &'a str, ty: &Type<'a>, sources: &[(Value<'a>, &'a str)]) -> Result<(), Problem> {
        let registers = self.define(name, &widths(&*self.unit.layout.shape(ty)?)?)?;
        let target = self.blocks.len() as u32 - 1;
        for (value, source) in sources {
            // The first block may have a number that is written nowhere else.
            let source = self.labels.get(source).copied().unwrap_or(0);
            let operands = self.value(ty, value)?.into_iter().map(|lane| lane.operand);
            self.moves.entry((source, target)).or_default().extend(registers.iter().copied().zip(operands));
        }
        Ok(())
    }

    /// Reads a record such as `#dbg_declare(ptr %x, !12, …)`, or the call that older versions have for it.
    fn note_variable(&mut self, text: &'a str) {
        let inside = text.split_once('(').map_or("", |(_, inside)| inside);
        let parts: Vec<&str> = inside.split(", ").map(|part| part.trim_start_matches("metadata ")).collect();
        // An assignment names the variable's address after the value.
        let value =
            parts.get(if text.contains("assign(") { 4 } else { 0 }).and_then(|part| part.rsplit_once(" %"));
        let node = parts.get(1).and_then(|part| part.strip_prefix('!')?.parse().ok());
        if let (Some((_, value)), Some(node), Some(&"!DIExpression()")) = (value, node, parts.get(2))
            && !(text.contains("value(") && parts[0].starts_with("ptr "))
        {
            self.described.push((split_name(value).0, node));
        }
    }

    fn variables(
        &self,
        parameters: &mut [Parameter],
        own: Option<u32>,
    ) -> FxHashMap<Register, (String, SourceType)> {
        let (debug, mut variables) = (&self.unit.debug, FxHashMap::default());
        for (value, node) in &self.described {
            let Some((register, _)) = self.values.get(value) else { continue };
            let number = own.and_then(|own| debug.parameter_number(*node, own));
            if variables.contains_key(register) {
                continue;
            }
            let Some(variable) = debug.variable(*node) else { continue };
            if let Some(parameter) = number.and_then(|number| parameters.get_mut(number)) {
                (parameter.name, parameter.source_type) = variable.clone();
            }
            variables.insert(*register, variable);
        }
        variables
    }

    fn finished_blocks(&mut self) -> Result<Vec<Block>, Problem> {
        if let Some(name) = self.values.keys().find(|name| !self.defined.contains(*name)) {
            return Err(Problem::invalid(format!("the function uses `%{name}`, which it does not define")));
        }
        for (block, source) in self.blocks.iter_mut().zip(0..) {
            let Some(last) = block.instructions.iter().position(|(instruction, _)| instruction.ends_block())
            else {
                return Err(Problem::invalid("a block of the function is cut short"));
            };
            block.instructions.truncate(last + 1);
            for edge in block.instructions[last].0.edges_mut() {
                edge.moves = self.moves.get(&(source, edge.block)).cloned().unwrap_or_default();
            }
        }
        flow::ordered(std::mem::take(&mut self.blocks))
    }

    fn current(&mut self) -> &mut Vec<(Instruction, SiteId)> {
        let last = self.blocks.len() - 1;
        &mut self.blocks[last].instructions
    }

    pub fn emit(&mut self, instruction: Instruction) {
        let site = self.site;
        self.current().push((instruction, site));
    }

    /// Emits the instruction that `make` gives for a new register.
    pub fn compute(&mut self, width: u8, make: impl FnOnce(Register) -> Instruction) -> Lane {
        let to = self.new_register();
        self.emit(make(to));
        Lane { operand: Operand::Register(to), width }
    }

    pub fn new_register(&mut self) -> Register {
        self.registers += 1;
        Register(self.registers - 1)
    }

    pub fn edge(&self, label: &str) -> Result<Edge, Problem> {
        let block =
            self.labels.get(label).ok_or_else(|| Problem::invalid(format!("there is no label `{label}`")))?;
        Ok(Edge { block: *block, moves: Vec::new() })
    }

    fn define(&mut self, name: &'a str, widths: &[u8]) -> Result<Vec<Register>, Problem> {
        if !self.defined.insert(name) {
            return Err(Problem::invalid(format!("`%{name}` is defined twice")));
        }
        self.registers_of(name, widths)
    }

    fn registers_of(&mut self, name: &'a str, widths: &[u8]) -> Result<Vec<Register>, Problem> {
        let (first, known) = self.values.entry(name).or_insert_with(|| {
            self.registers += widths.len() as u32;
            (Register(self.registers - widths.len() as u32), widths.to_vec())
        });
        if known != widths {
            return Err(Problem::invalid(format!("`%{name}` has two different types")));
        }
        Ok((first.0..).take(widths.len()).map(Register).collect())
    }

    pub fn value(&mut self, ty: &Type<'a>, value: &Value<'a>) -> Result<Vec<Lane>, Problem> {
        let shape = self.unit.layout.shape(ty)?;
        let widths = widths(&shape)?;
        let operands: Vec<Operand> = match value {
            Value::Local(name) => {
                self.registers_of(name, &widths)?.into_iter().map(Operand::Register).collect()
            }
            _ => {
                let constants = Constants { unit: self.unit, tables: self.tables }.lanes(&shape, value)?;
                constants.into_iter().map(Operand::Constant).collect()
            }
        };
        Ok(operands.into_iter().zip(widths).map(|(operand, width)| Lane { operand, width }).collect())
    }

    pub fn lanes(&mut self, typed: &Typed<'a>) -> Result<Vec<Lane>, Problem> {
        self.value(&typed.ty, &typed.value)
    }

    pub fn scalar(&mut self, typed: &Typed<'a>) -> Result<Lane, Problem> {
        match self.lanes(typed)?[..] {
            [only] => Ok(only),
            _ => Err(Problem::invalid("an aggregate stands where a number belongs")),
        }
    }

    pub fn integer(&mut self, width: u8, value: u128) -> Lane {
        Lane { operand: Operand::Constant(self.tables.integer(width, value)), width }
    }
}

/// One integer of a value.
#[derive(Clone, Copy)]
pub struct Lane {
    pub operand: Operand,
    pub width: u8,
}
