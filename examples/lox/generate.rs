//! Programs for `verify --random`.
//!
//! They end because loops count, and because a function or a method sees only older ones. An object always has
//! the fields `x` and `s` and the method `m`. Only `any` has values of several types. `show` prints no NaN,
//! whose sign may differ between modes.

use metacomp::block::Type;
use metacomp::verify::proptest::strategy::{BoxedStrategy, Strategy};
use metacomp::verify::{Productions, Sample};

const PROGRAM: &str = r#"program 1 fun show(v) { print v != v or v; } fun #f(n) { return n / 2; } class #C { init(n) { this.x = n; this.s = "ab"; } m(n) { return this.x + n; } } #[f:plain C:base]$comm $comm show($any);"#;

/// A type and its level, a weight, and a template.
const ROWS: &str = r#"
int     12 $number
int      2 0.1
int:6   12 $int:6 + $int:7
int:6    6 $int:6 - $int:7
int:7    5 $int:7 * $int:8
int:7    2 $int:7 / 4
int:8    2 -$int:9
int:2    3 $bool:3 and $int:4 or $int:3
bool     3 true
bool     3 false
bool:5  10 $int:6 < $int:6
bool:5   5 $int:6 / $int:8 >= $int:6
bool:4  10 $any:5 == $any:5
bool:4  10 $text:5 != $text:5
bool:8   5 !$any:8
text     8 "ab"
text     5 "ba"
text     3 ""
text:6  15 $text:6 + $text:7
any      4 nil
any:0   20 $int
any:0    8 $text
any:0    8 $bool
any:0    4 $object
any:0    3 $unary
any:0    2 $class
any:3    4 $any:3 and $any:4
comm     1 {}
comm    25 show($any);
comm    25 $comm $comm
comm     4 { $comm }
comm    10 if ($any) { $comm } else { $comm }
comm    12 for (var #i = 0; #i < 3; #i = #i + 1) { #[i:count]$comm }
comm    12 var #n = $int; #[n:int]$comm show(#n);
comm     6 var #s = $text; #[s:text]$comm show(#s);
comm     8 var #v = $any; #[v:any]$comm show(#v);
comm    25 #<int> = $int;
comm    15 #<text> = #<text> + "a";
comm    25 #<any> = $any;
comm     1 show($any:7 + $any:7);
int     30 #<int>
int     20 #<count>
int:1    8 #<int> = $int
text    30 #<text>
any     30 #<any>
unary    5 #<plain>
unary   30 #<unary>
unary   20 #<maker>($int)
int     14 $unary:9($int)
int     25 #<parameter>
comm    15 if (#<parameter> < $int:6) return $int;
comm    12 fun #f(#p) { #[p:parameter]$comm return $int; } #[f:unary]$comm show(#f(1));
comm     6 fun #f(#n) { fun #g(#p) { #[n:int p:parameter]$comm return $int; } return #g; } #[f:maker]$comm show(#f(2)(3));
comm     4 fun #f(#p) { if (#p <= 0) return 1; return #f(#p - 1) + #[p:parameter]$int:7; } show(#f(3));
comm     4 var #f; for (var #i = 0; #i < 2; #i = #i + 1) { var #n = #i; fun #g(#p) { return #[n:int i:count p:parameter]$int; } #f = #f or #g; } #[f:unary]$comm show(#f(4));

class    5 #<base>
class   30 #<class>
object   5 #<base>(1)
object  15 $class:9($int)
object:2 5 $bool:3 and $object:4 or $object:3
object  40 #<object>
object   2 $object:9.init($int)
int      8 $object:9.x
int     12 $object:9.m($int)
int     20 #<self>.x
text     6 $object:9.s
unary   10 $object:9.m
comm    14 var #o = $object; #[o:object]$comm show(#o.m(1));
comm     8 $object:9.x = $int;
comm    10 #<self>.x = $int;
comm     3 $object:9.m = #<plain>;
comm     5 var #o = $object; #o.#late = $any; #[o:object]$comm show(#o.#late);
comm    10 var #S = $class; class #C < #S { m(#p) { var #me = this; #[p:parameter me:self]$comm return super.m($int); } } #[C:class]$comm show(#C(2).m(3));
comm     6 var #S = $class; class #C < #S { init(#n) { this.#early = #[n:int]$any; super.init($int); } } #[C:class]$comm show(#C(2).#early);
"#;

pub fn programs() -> BoxedStrategy<Sample> {
    Productions::default()
        .rows("Lox", ROWS)
        .rows("Program", PROGRAM)
        .rooted_in("Program")
        .results([Type::own("program", [], None), Type::Command])
        .size(150)
        .boxed()
}
