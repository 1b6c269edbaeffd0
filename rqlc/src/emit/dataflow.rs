//! The static table of a dataflow's nodes, and the kernels that it names.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::comment::Commentator;
use super::join;
use super::tokens::{number, numbers, option};
use super::value::ValueEmitter;
use super::{schema, strata};
use crate::ir::{Merge, RelationId, Type};
use crate::plan::flow::{Graph, Kernel, Node, NodeId, Operator, Phase, Summariser, print_node};
use crate::plan::{Index, Runs, Stratum, Upkeep};

/// The items that define `static __SCHEMA`.
pub(super) fn items(
    graph: &Graph,
    comments: Commentator<'_>,
    values: &mut ValueEmitter<'_>,
) -> TokenStream {
    let program = values.program();
    // The tables only hold what the dataflow is given and what it gives.
    let relations = program.relations.iter().map(|relation| {
        let index = Index { order: (0..relation.stored_arity()).collect(), ordered: false };
        schema::relation(relation, &Merge::Union, &[index], values)
    });
    let relations = relations.collect();
    let strata = graph.strata.iter().map(|(members, read)| Stratum {
        relations: members.clone(),
        dependencies: read.iter().map(|&id| (id, true)).collect(),
        rules: Vec::new(),
        best_first: Vec::new(),
        upkeep: Upkeep::None,
    });
    let strata: Vec<_> = strata.collect();
    let (strata, _) = strata::encode(
        strata.iter().map(|stratum| (stratum, Vec::new())),
        (program, comments.sources),
        &mut |string| values.string_id(string),
    );
    let derived: Vec<_> = graph.strata.iter().flat_map(|(members, _)| members).copied().collect();
    let counted = derived.iter().map(|&id| {
        let (name, node) = (&program.relations[id].name, graph.relations[&id]);
        let node =
            position(if let Operator::Final(it) = graph.nodes[node].operator { it } else { node });
        quote!((#name, #node))
    });
    let mut emitter =
        GraphEmitter { graph, comments, derived: &derived, values, functions: Vec::new() };
    let nodes: Vec<_> = graph.nodes.indices().map(|id| emitter.node(id)).collect();
    let phases = graph.phases.iter().map(|Phase { is_loop, nodes }| {
        let nodes = numbers(nodes.iter().map(|id| id.index()));
        quote!(__flow::Phase { is_loop: #is_loop, nodes: #nodes })
    });
    let results = graph.results.iter().map(|id| {
        let (relation, node) = (number(id.index()), position(graph.relations[id]));
        quote!((#relation, #node))
    });
    let origins = graph.rules.iter().map(|rule| {
        let (place, head) =
            (program.rule_place(rule.head, rule.span, comments.sources), number(rule.head.index()));
        quote!(__flow::Origin { place: #place, head: #head })
    });
    let (functions, faults) = (emitter.functions, option(graph.faults.map(position)));
    let schema =
        schema::table(program, relations, &strata, (Runs::Many, None), quote!(Dataflow(&__GRAPH)));
    quote! {
        use __rt::dataflow as __flow;

        #(#functions)*

        static __GRAPH: __flow::Graph = __flow::Graph {
            nodes: &[#(#nodes),*],
            phases: &[#(#phases),*],
            results: &[#(#results),*],
            derived: &[#(#counted),*],
            faults: #faults,
            origins: &[#(#origins),*],
        };

        #schema
    }
}

fn position(id: NodeId) -> proc_macro2::Literal {
    number(id.index())
}

fn widths(columns: &[Type]) -> TokenStream {
    numbers(columns.iter().map(|ty| ty.word_bits() as usize))
}

/// The statement that gives a pair of `node`.
fn give(node: &Node, key: &[Ident], value: &[Ident]) -> TokenStream {
    let [key, value] = [(&node.key, key), (&node.value, value)].map(|(columns, words)| {
        let widths = widths(columns);
        quote!(__flow::pack(__values, #widths, &[#(#words),*]))
    });
    quote!(__flow::give(__values, __pairs, (#key, #value));)
}

struct GraphEmitter<'e, 'p> {
    graph: &'e Graph,
    comments: Commentator<'e>,
    derived: &'e [RelationId],
    values: &'e mut ValueEmitter<'p>,
    functions: Vec<TokenStream>,
}

impl GraphEmitter<'_, '_> {
    fn node(&mut self, id: NodeId) -> TokenStream {
        let node = &self.graph.nodes[id];
        let operator = match &node.operator {
            Operator::Input { relation, is_shared } => {
                let relation = number(relation.index());
                quote!(Input { relation: #relation, is_shared: #is_shared })
            }
            Operator::Unit => quote!(Unit),
            Operator::Reshape { input, key, value } => {
                let (kernel, input) = (self.reshape(id, *input, [key, value]), position(*input));
                quote!(Map(#input, #kernel))
            }
            Operator::Map(input, kernel) => {
                let (kernel, input) = (self.kernel(id, &[*input], kernel), position(*input));
                quote!(Map(#input, #kernel))
            }
            Operator::Join(left, right, kernel) => {
                let kernel = self.kernel(id, &[*left, *right], kernel);
                let [left, right] = [*left, *right].map(position);
                quote!(Join(#left, #right, #kernel))
            }
            Operator::Union(inputs) => {
                let inputs = numbers(inputs.iter().map(|input| input.index()));
                quote!(Union(#inputs))
            }
            Operator::Subtract(whole, part) => applied("Subtract", &[*whole, *part], None),
            Operator::Distinct(input) => applied("Distinct", &[*input], None),
            Operator::Reduce(input, how) => applied("Reduce", &[*input], Some(self.summary(how))),
            Operator::ReduceFault(input, how) => {
                applied("ReduceFault", &[*input], Some(self.summary(how)))
            }
            Operator::Previous(result) => applied("Previous", &[*result], None),
            Operator::Final(result) => applied("Final", &[*result], None),
        };
        let [key, value] = [&node.key, &node.value]
            .map(|columns| self.values.static_descriptor(&Type::Tuple(columns.clone())));
        let owner = match &node.operator {
            Operator::Map(_, kernel) | Operator::Join(_, _, kernel) => {
                self.derived.iter().position(|&id| id == self.graph.rules[kernel.rule].head)
            }
            _ => None,
        };
        let (operator, owner) = (quote!(__flow::Operator::#operator), option(owner.map(number)));
        quote!(__flow::Node { key: #key, value: #value, operator: #operator, owner: #owner })
    }

    fn reshape(&mut self, id: NodeId, input: NodeId, picked: [&[usize]; 2]) -> Ident {
        let column = |at: usize| format_ident!("__column{at}");
        let [key, value] =
            picked.map(|columns| Vec::from_iter(columns.iter().copied().map(column)));
        let Node { key: own_key, value: own_value, .. } = &self.graph.nodes[input];
        let patterns = [0..own_key.len(), own_key.len()..own_key.len() + own_value.len()];
        let patterns =
            patterns.map(|columns| columns.map(column).map(|name| quote!(#name)).collect());
        let body = give(&self.graph.nodes[id], &key, &value);
        self.function(
            id,
            &[input],
            join::Kernel { declarations: quote!(), patterns: patterns.into(), body },
        )
    }

    fn kernel(&mut self, id: NodeId, inputs: &[NodeId], kernel: &Kernel) -> Ident {
        let (node, rule) = (&self.graph.nodes[id], self.graph.rules[kernel.rule].frame());
        let code = join::kernel(self.values, rule, kernel, |key, value| give(node, key, value));
        let (rule, program) = (&self.graph.rules[kernel.rule], self.values.program());
        let place = program.rule_place(rule.head, rule.span, self.comments.sources);
        let plan = || print_node(self.graph, id, program, self.comments.sources);
        self.functions.push(self.comments.join((&place, rule.span), plan));
        self.function(id, inputs, code)
    }

    /// Emits the function of a node, and returns its name.
    fn function(&mut self, id: NodeId, inputs: &[NodeId], code: join::Kernel) -> Ident {
        let join::Kernel { declarations, patterns, body } = code;
        let values = inputs.iter().map(|&input| &self.graph.nodes[input].value);
        let rows = [&self.graph.nodes[inputs[0]].key].into_iter().chain(values);
        let reads = rows.zip(patterns).zip(0..).filter(|((columns, _), _)| !columns.is_empty());
        let reads = reads.map(|((columns, patterns), at)| {
            let (widths, at) = (widths(columns), number(at));
            quote!(let [#(#patterns),*] = __flow::unpack(__values, #widths, __rows[#at]);)
        });
        let name = format_ident!("__node_{}", id.index());
        self.functions.push(quote! {
            fn #name(
                __values: &__rt::Values,
                __rows: [__flow::Packed; 3],
                __pairs: &mut __flow::Pairs,
            ) -> ::core::result::Result<(), __rt::Fault> {
                #declarations
                #(#reads)*
                #body
                ::core::result::Result::Ok(())
            }
        });
        name
    }

    fn summary(&mut self, summariser: &Summariser) -> TokenStream {
        let body = match summariser {
            Summariser::Lattice(join, ty) => {
                let join = self.values.lattice_join(*join, ty);
                let joined = quote!(__words.iter().map(|&(__word, _)| __word).reduce(|__a, __b| (#join)(__values, __a, __b)));
                quote!(::core::result::Result::Ok(#joined))
            }
            Summariser::Aggregate(aggregate, result) => {
                let start = self.values.accumulator(aggregate, result);
                let add = match aggregate.value {
                    Some(_) => quote!(for _ in 0..__count {
                        __summary.add(__word, __values);
                    }),
                    None => quote!(__summary.add(__count, __values);),
                };
                quote!({
                    let mut __summary = #start;
                    for &(__word, __count) in __words { #add }
                    __summary.finish(__values)
                })
            }
        };
        quote!(|__values, __words| #body)
    }
}

fn applied(operator: &str, inputs: &[NodeId], function: Option<TokenStream>) -> TokenStream {
    let (operator, inputs) = (format_ident!("{operator}"), inputs.iter().copied().map(position));
    let function = function.into_iter();
    quote!(#operator(#(#inputs),* #(, #function)*))
}
