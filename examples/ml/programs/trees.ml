(* Allocation: many short-lived trees of closures, beside a long-lived one. *)
let rec tree depth =
  if depth = 0 then
    fun weight -> weight + depth
  else
    let left = tree (depth - 1) in
    let right = tree (depth - 1) in
    fun weight -> weight + left weight + right weight
in
let kept = tree 18 in
let rec churn turns depth total =
  if turns = 0 then total else churn (turns - 1) depth (total + (tree depth) 1)
in
let rec rounds depth turns =
  if depth <= 16 then begin
    print_int (churn turns depth 0);
    print_newline ();
    rounds (depth + 4) (turns / 16)
  end
in
rounds 4 262_144;
print_int (kept 1);
print_newline ()
