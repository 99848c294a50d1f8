//! A Lox program of any length, most of which runs only a few times.
//!
//! A module has 10 classes and 40 functions in about 230 lines. It is a function, to keep within clox's
//! limits. Every fourth has a hot loop.

struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }
}

fn class(module: usize, index: usize, dice: &mut Dice) -> String {
    let [size, rank, label, step] = [30, 30, 9, 9].map(|bound| dice.below(bound));
    let (parent, start, rest) = if index > 0 && dice.below(2) == 0 {
        (
            format!(" < C{}", dice.below(index)),
            "super.init(a + 1);",
            "super.value(x)",
        )
    } else {
        (String::new(), "this.next = nil;", "x")
    };
    let own = index % 4;
    format!(
        r#"  class C{index}{parent} {{
    init(a) {{ {start} this.size{size} = a; this.rank{rank} = {step}; this.label{label} = "c{index}"; }}
    value(x) {{ if (x > this.size{size}) return x - this.rank{rank}; return {rest} + {step}; }}
    set{module}_{own}(x) {{ this.rank{rank} = x; return this; }}
  }}
"#
    )
}

fn function(index: usize, dice: &mut Dice) -> String {
    let [first, second, k] = [dice.below(10), dice.below(10), 2 + dice.below(8)];
    let inner = match index % 4 {
        3 => format!("f{}(n - 1)", dice.below(index)),
        _ => "n".into(),
    };
    let body = match dice.below(5) {
        0 => format!(
            "var s = 0; for (var i = 0; i < {k}; i = i + 1) {{
    if (i * {k} > n) s = s + i; else s = s - n / {k}; }}
    return s + {inner};"
        ),
        1 => format!(
            "var o = C{first}(n); o.next = C{second}({k}); var s = {inner};
    while (o != nil) {{ s = o.value(s); o = o.next; }}
    return s;"
        ),
        2 => format!(
            "var t = {inner}; fun add(x) {{ t = t + x * {k}; return t; }}
    add(1); add(n);
    return t / 16;"
        ),
        3 => format!(
            r#"var s = "k{index}"; if (n > {k}) s = s + "x"; else s = "y" + s;
    if (s == "k{index}x" and n != 3) return {inner} + 1;
    return {k};"#
        ),
        _ => format!(
            "var f = C{first}({k}).value;
    var v = n < {k} and {k} or f(n);
    return v - {inner};"
        ),
    };
    format!("  fun f{index}(n) {{ {body}\n  }}\n")
}

fn module(number: usize, turns: usize, dice: &mut Dice) -> String {
    let mut text = format!("fun module{number}() {{\n");
    text.extend((0..10).map(|index| class(number, index, dice)));
    text.extend((0..40).map(|index| function(index, dice)));
    text += "  var sum = 0;\n  for (var i = 0; i < 12; i = i + 4) {\n";
    for index in 0..20 {
        text += &format!("    sum = sum + f{index}(i) - f{}(i + 1);\n", index + 20);
    }
    text += "  }\n  print sum;\n";
    if number.is_multiple_of(4) {
        let calls = [(); 5].map(|()| format!("f{}(i / 9000)", dice.below(40)));
        let calls = calls.join(" + ");
        text += &format!(
            "  for (var i = 0; i < {turns}; i = i + 1) sum = sum + {calls};\n  print sum;\n"
        );
    }
    text + &format!("}}\nmodule{number}();\n")
}

/// Each hot loop makes `turns` turns.
pub fn program(modules: usize, turns: usize) -> String {
    let mut dice = Dice(1);
    (0..modules)
        .map(|number| module(number, turns, &mut dice))
        .collect()
}
