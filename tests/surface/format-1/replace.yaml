life: {weibull: {shape: 2, scale: 1000 h}}
planned: {cost: 400}
minimal_repair: {cost: 100}
