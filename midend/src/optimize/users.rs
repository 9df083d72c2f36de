//! For each value, the placed instructions that use it. Terminators are not among them.

use usher_ir::{Function, Value};

pub struct Users {
    /// The users of value `v` are `users[starts[v]..starts[v + 1]]`.
    starts: Vec<u32>,
    users: Vec<Value>,
}

impl Users {
    pub fn new(function: &Function) -> Users {
        let mut starts = vec![0u32; function.insts.len() + 1];
        for user in function.placed() {
            function.op(user).for_each_operand(|operand| starts[operand.index()] += 1);
        }
        let mut total = 0;
        for end in &mut starts {
            total += *end;
            *end = total;
        }
        let mut users = vec![Value::new(0); total as usize];
        for user in function.placed() {
            function.op(user).for_each_operand(|operand| {
                starts[operand.index()] -= 1;
                users[starts[operand.index()] as usize] = user;
            });
        }
        Users { starts, users }
    }

    /// An instruction comes once for each operand that is `value`.
    pub fn of(&self, value: Value) -> &[Value] {
        &self.users[self.starts[value.index()] as usize..self.starts[value.index() + 1] as usize]
    }
}
