//! Well-typed programs that end, for `verify --random`.
//!
//! They end because a recursive function counts down, and only its own template calls it; no subterm can
//! name a cell that holds a function or a continuation; and a `callcc` whose continuation subterms can
//! name gives an integer, which cannot carry it out. The one template that comes back counts its turns.

use metacomp::block::Type;
use metacomp::verify::proptest::prop_oneof;
use metacomp::verify::proptest::strategy::{BoxedStrategy, Strategy};
use metacomp::verify::{Draw, Production, Productions, Sample};

/// The types of subterms, by their names in templates.
const TYPES: [&str; 14] = [
    "int", "bool", "comm", "float", "text", "pair",   // int * float
    "nest",   // (int * float) * (int -> int) * bool
    "ints",   // int array
    "pairs",  // (int * float) array
    "cell",   // int ref
    "thunk",  // int lazy_t
    "unary",  // int -> int
    "scaler", // float -> int -> float
    "maker",  // (int -> int) -> (int -> int)
];

/// The type, or `same` for any; the weight; the level; and the template.
///
/// The levels are 0 for `;`, `let` and `fun`, 1 for `if` and assignments, 2 `,` 3 `||` 4 `&&` 5 `=` 6 `+`
/// 7 `*` 8 `-e` 9 `f x` 10 `a.(i)`, and 11 for atoms.
type Row = (&'static str, u32, u8, &'static str);

const VALUES: &[Row] = &[
    ("int", 12, 11, "$number"),
    ("int", 12, 6, "$int:6 + $int:7"),
    ("int", 8, 6, "$int:6 - $int:7"),
    ("int", 5, 7, "$int:7 * $int:8"),
    ("int", 2, 7, "$int:7 / $int:8"),
    ("int", 2, 7, "$int:7 mod $int:8"),
    ("int", 3, 8, "- $int:8"),
    ("int", 10, 9, "truncate $float:10"),
    ("int", 3, 9, "int_of_float (100. *. $float:8)"),
    ("bool", 5, 11, "true"),
    ("bool", 5, 11, "false"),
    ("bool", 8, 9, "not $bool:10"),
    ("bool", 8, 4, "$bool:5 && $bool:4"),
    ("bool", 8, 3, "$bool:4 || $bool:3"),
    ("float", 6, 11, "1.5"),
    ("float", 6, 11, "27e-1"),
    ("float", 2, 11, "0."),
    ("float", 2, 8, "-1_000.25"),
    ("float", 8, 6, "$float:6 +. $float:7"),
    ("float", 8, 6, "$float:6 -. $float:7"),
    ("float", 8, 7, "$float:7 *. $float:8"),
    ("float", 5, 7, "$float:7 /. $float:8"),
    ("float", 4, 8, "-. $float:8"),
    ("float", 12, 9, "float_of_int $int:10"),
    ("float", 3, 9, "sqrt $float:10"),
    ("float", 3, 9, "sin $float:10"),
    ("float", 3, 9, "cos $float:10"),
    ("float", 3, 9, "atan $float:10"),
    ("float", 3, 9, "floor $float:10"),
    ("float", 3, 9, "abs_float $float:10"),
    ("text", 20, 11, r#""a b""#),
    ("text", 10, 11, r#""a\n\065""#),
    ("text", 10, 11, r#""""#),
    ("comm", 3, 11, "()"),
    ("comm", 25, 9, "print_int $int:10"),
    ("comm", 6, 9, "print_string $text:10"),
    ("comm", 4, 9, "print_newline ()"),
    ("comm", 6, 0, "if $bool then $comm:2"),
    ("same", 8, 0, "$comm:1; $same"),
    ("same", 6, 1, "if $bool then $same:2 else $same:1"),
    ("same", 1, 11, "begin $same end"),
    ("same", 1, 0, "let () = $comm in let _ = $int in $same"),
];

const DATA: &[Row] = &[
    ("pair", 10, 2, "3, 0.5"),
    ("pair", 40, 2, "$int:3, $float:3"),
    ("nest", 10, 2, "(1, 2.), (fun n -> n), true"),
    ("nest", 40, 2, "$pair:3, $unary:3, $bool:3"),
    ("ints", 10, 9, "Array.make 3 7"),
    ("ints", 30, 9, "Array.make 3 $int:10"),
    ("ints", 4, 9, "Array.make ($int:7 mod 6) $int:10"),
    ("pairs", 10, 9, "Array.make 2 (0, 0.)"),
    ("pairs", 30, 9, "Array.make 2 $pair:10"),
    ("int", 6, 10, "$ints:10.(1)"),
    ("int", 2, 10, "$ints:10.($int:7 mod 4)"),
    ("int", 2, 9, "Array.length $ints:10"),
    ("pair", 15, 10, "$pairs:10.(1)"),
    ("comm", 6, 1, "$ints:10.(1) <- $int:1"),
    ("comm", 2, 1, "$ints:10.($int:7 mod 4) <- $int:1"),
    ("comm", 4, 1, "$pairs:10.(1) <- $pair:1"),
    ("cell", 10, 9, "ref 0"),
    ("cell", 30, 9, "ref $int:10"),
    ("int", 6, 11, "! $cell:11"),
    ("comm", 8, 1, "$cell:2 := $int:1"),
    ("thunk", 10, 8, "lazy (print_int 9; 9)"),
    ("thunk", 40, 8, "lazy $int:10"),
    ("int", 6, 9, "Lazy.force $thunk:10"),
];

const FUNCTIONS: &[Row] = &[
    ("unary", 10, 0, "fun n -> n + 1"),
    ("unary", 15, 9, "$maker:10 $unary:10"),
    (
        "unary",
        8,
        0,
        "let total = ref $int:10 in fun n -> total := !total + n; !total",
    ),
    (
        "unary",
        5,
        0,
        "let held = Array.make 2 $unary:10 in held.(0) <- $unary:1; held.(0)",
    ),
    ("scaler", 10, 0, "fun x n -> x *. float_of_int n"),
    ("maker", 10, 0, "fun f -> fun n -> f (f n)"),
    ("int", 18, 9, "$unary:10 $int:10"),
    ("float", 10, 9, "$scaler:10 $float:10 $int:10"),
    (
        "float",
        2,
        0,
        "let root = if $bool then sqrt else floor in root $float:10",
    ),
    ("comm", 2, 0, "let print = print_int in print $int:10"),
];

const CHOICES: &[Row] = &[
    ("same", 10, 9, "amb $same:10 $same:10"),
    ("same", 3, 1, "if $bool then $same:2 else fail ()"),
];

fn named(name: &str) -> Type {
    match name {
        "int" => Type::Integer,
        "bool" => Type::Boolean,
        "comm" => Type::Command,
        own => Type::own(own, [], None),
    }
}

fn listed(rows: &'static [Row]) -> impl Iterator<Item = Production> {
    rows.iter().map(|&(result, weight, level, template)| {
        let result = (result != "same").then(|| named(result));
        Production::new(template, result, template)
            .weight(weight)
            .level(level)
    })
}

/// Writes `head` and then `body`, whose subterms see new variables of these `types`. In both, `#0` stands
/// for the first one's name.
fn declaring(draw: &mut Draw<'_>, types: &[&str], head: &str, body: &str) -> Option<()> {
    let declared: Vec<_> = types
        .iter()
        .map(|each| (draw.fresh(each), named(each)))
        .collect();
    let spelt = |template: &str| {
        let mut text = template.to_owned();
        for (index, (name, _)) in declared.iter().enumerate() {
            text = text.replace(&format!("#{index}"), name);
        }
        text
    };
    draw.write(&spelt(head))?;
    draw.write_with(&declared, &spelt(body))
}

/// The name, the type and the weight, and then the arguments of [`declaring`].
type Binder = (Text, Text, u32, &'static [Text], Text, Text);
type Text = &'static str;

#[rustfmt::skip]
const BINDERS: &[Binder] = &[
    ("let (a, b)", "same", 4, &["int", "float"], "let (#0, #1) = $pair in ", "$same"),
    ("nested pattern", "same", 2, &["float", "unary", "bool"], "let (_, #0), #1, #2 = $nest in ", "$same"),
    ("let and", "same", 1, &["int", "cell"], "let #0 = $int and #1 = $cell in ", "$same"),
    ("fun x", "unary", 60, &["int"], "fun #0 -> ", "$int"),
    ("fun x y", "scaler", 60, &["float", "int"], "fun #0 #1 -> ", "$float"),
    ("fun f", "maker", 60, &["unary"], "fun #0 -> ", "$unary"),
    ("let f", "int", 3, &["int", "float", "int"], "let given = $pair in ", "let f (#0, #1) #2 = $int in f given 2"),
    ("recursion", "int", 6, &["int"], "let first = $int in ",
        "let rec sum #0 = if #0 <= 0 then first else $int:7 + sum (#0 - 1) in sum 3"),
    ("tail call", "float", 6, &["int", "float"], "let first = $float in ",
        "let rec loop #0 #1 = if #0 <= 0 then #1 else loop (#0 - 1) $float:10 in loop 4 first"),
    ("loop", "comm", 6, &["int"], "let turns = $int:7 mod 5 in ",
        "let rec loop #0 = if #0 > 0 then ($comm:1; loop (#0 - 1)) in loop turns"),
    ("chain of closures", "unary", 10, &["int", "unary"], "let first = $unary in ",
        "let rec wrap #0 #1 = if #0 = 0 then #1 else wrap (#0 - 1) $unary:10 in wrap 2 first"),
    ("let rec and", "same", 3, &["int"], "let turns = $int:7 mod 40 in ",
        "let rec even #0 = if #0 <= 0 then $same:2 else odd (#0 - 1) \
         and odd #0 = if #0 <= 0 then $same:2 else even (#0 - 1) in even turns"),
];

#[rustfmt::skip]
const CONTINUATIONS: &[Binder] = &[
    ("callcc", "int", 25, &["cont"], "callcc (fun #0 -> ", "$int)"),
    ("callcc, entered again", "same", 5, &["int"],
        "let turns = ref 0 in let again = ref (fun _ -> ()) in \
         let #0 = callcc (fun k -> again := (fun n -> throw k n); $int) in ",
        "$comm:1; turns := !turns + 1; if !turns < 3 then !again $int:10; $same"),
];

fn binders(rows: &'static [Binder]) -> impl Iterator<Item = Production> {
    rows.iter()
        .map(|&(name, result, weight, types, head, body)| {
            let result = (result != "same").then(|| named(result));
            let rule = move |draw: &mut Draw<'_>| declaring(draw, types, head, body);
            Production::from_rule(name, result, rule)
                .weight(weight)
                .level(0)
        })
}

fn variable(draw: &mut Draw<'_>, of_type: &Type) -> Option<String> {
    let (name, _) = draw.pick(&draw.names(|declared| declared == of_type))?;
    Some(format!("@{name}"))
}

fn without_control() -> Productions {
    let used = Production::from_rule("x", None, |draw| {
        let name = variable(draw, &draw.wanted().clone())?;
        draw.write(&name)
    });
    let declared = Production::from_rule("let", None, |draw| {
        let of_type = draw.pick(&TYPES)?;
        declaring(
            draw,
            &[of_type],
            &format!("let #0 = ${of_type} in "),
            "$same",
        )
    });
    let compared = Production::from_rule("comparison", Type::Boolean, |draw| {
        let operator = draw.pick(&["=", "<>", "<", "<=", ">", ">="])?;
        let of_type = draw.pick(&[
            "int", "int", "int", "float", "bool", "comm", "text", "pair", "ints", "pairs", "cell",
        ])?;
        draw.write(&format!("${of_type}:5 {operator} ${of_type}:6"))
    });
    let program = "$comm:1; print_int $int:10; print_newline ()";
    Productions::default()
        .block(
            "Program",
            [Production::new("program", Type::Command, program)
                .weight(1)
                .level(0)],
        )
        .block(
            "Values",
            listed(VALUES).chain([compared.weight(60).level(5)]),
        )
        .block("Data", listed(DATA))
        .block("Functions", listed(FUNCTIONS))
        .block(
            "Bindings",
            binders(BINDERS).chain([used.weight(80), declared.weight(25).level(0)]),
        )
        .results([Type::Command])
        .rooted_in("Program")
        .size(90)
}

fn with_callcc(productions: Productions) -> Productions {
    let thrown = Production::from_rule("throw", None, |draw| {
        let continuation = variable(draw, &named("cont"))?;
        draw.write(&format!("throw {continuation} $int:10"))
    });
    productions.block(
        "Callcc",
        binders(CONTINUATIONS).chain([thrown.weight(15).level(9)]),
    )
}

fn with_amb(productions: Productions) -> Productions {
    let search = Production::new(
        "search",
        Type::Command,
        "print_int $int:10; $comm:1; fail ()",
    );
    productions
        .block("Amb", listed(CHOICES))
        .block("Program", [search.weight(1).level(0)])
}

/// Programs that OCaml can run too.
pub fn plain_programs() -> BoxedStrategy<Sample> {
    without_control().boxed()
}

pub fn programs() -> BoxedStrategy<Sample> {
    prop_oneof![
        5 => plain_programs(),
        1 => with_callcc(without_control()),
        1 => with_amb(without_control()),
        1 => with_amb(with_callcc(without_control())),
    ]
    .boxed()
}
