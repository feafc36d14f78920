//! Dominators, by the iteration of Cooper, Harvey and Kennedy.

/// For each vertex, the nearest one that every path to it from vertex 0 passes through. Vertex 0 must lead to all.
pub fn immediate_dominators(successors: &[Vec<usize>]) -> Vec<usize> {
    let order = postorder(successors);
    let (mut rank, mut predecessors) = (vec![0; successors.len()], vec![Vec::new(); successors.len()]);
    for (position, &vertex) in order.iter().enumerate() {
        rank[vertex] = position;
        for &next in &successors[vertex] {
            predecessors[next].push(vertex);
        }
    }
    const UNKNOWN: usize = usize::MAX;
    let mut above = vec![UNKNOWN; successors.len()];
    above[0] = 0;
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &vertex in order.iter().rev().skip(1) {
            let common_ancestor = |mut a: usize, mut b: usize| {
                while a != b {
                    if rank[a] < rank[b] { a = above[a] } else { b = above[b] }
                }
                a
            };
            let known = predecessors[vertex].iter().copied().filter(|&before| above[before] != UNKNOWN);
            let nearest = known.reduce(common_ancestor).unwrap_or(UNKNOWN);
            has_changed |= std::mem::replace(&mut above[vertex], nearest) != nearest;
        }
    }
    above
}

fn postorder(successors: &[Vec<usize>]) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), vec![false; successors.len()]);
    let mut stack = vec![(0, successors[0].iter())];
    seen[0] = true;
    while let Some((vertex, rest)) = stack.last_mut() {
        match rest.next() {
            Some(&next) if seen[next] => {}
            Some(&next) => {
                seen[next] = true;
                stack.push((next, successors[next].iter()));
            }
            None => {
                order.push(*vertex);
                stack.pop();
            }
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reaches_without(successors: &[Vec<usize>], goal: usize, removed: usize) -> bool {
        let (mut stack, mut seen) = (vec![0], vec![false; successors.len()]);
        while let Some(vertex) = stack.pop() {
            if vertex != removed && !std::mem::replace(&mut seen[vertex], true) {
                stack.extend(&successors[vertex]);
            }
        }
        seen[goal]
    }

    #[test]
    fn a_vertex_is_cut_off_by_its_dominators_alone() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let size = random.usize(2..10);
            let mut successors = vec![Vec::new(); size];
            for vertex in 1..size {
                successors[random.usize(..vertex)].push(vertex);
            }
            for _ in 0..random.usize(..size) {
                successors[random.usize(..size)].push(random.usize(1..size));
            }
            let above = immediate_dominators(&successors);
            for (goal, removed) in (1..size).flat_map(|goal| (1..size).map(move |removed| (goal, removed))) {
                let mut chain = std::iter::successors(Some(goal), |&vertex| (vertex != 0).then(|| above[vertex]));
                let dominates = chain.any(|vertex| vertex == removed);
                assert_eq!(dominates, !reaches_without(&successors, goal, removed), "{successors:?}");
            }
        }
    }
}
